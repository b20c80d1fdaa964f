find_package(benchmark REQUIRED)
find_library(LAPACK_LIBRARY lapack REQUIRED)

add_library(apem_workloads STATIC baseline.cpp)
apem_add_units(apem_workloads ${CMAKE_CURRENT_SOURCE_DIR} FILES problems.cpp workloads.cpp)
target_include_directories(apem_workloads PUBLIC . ${PROJECT_SOURCE_DIR}/solver/src)
target_link_libraries(apem_workloads PUBLIC apem::solver fmt::fmt benchmark::benchmark
                      PRIVATE ${LAPACK_LIBRARY} OpenMP::OpenMP_CXX)
set_source_files_properties(baseline.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)

add_library(apem_counted_heap OBJECT heap.cpp)
