find_package(hwy REQUIRED)
find_package(muparser REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)

apem_library(solver PRIVATE hwy::hwy muparser::muparser Boost::program_options fmt::fmt HDF5::HDF5
                            OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
target_compile_options(apem_solver PRIVATE -fno-math-errno)
set_source_files_properties(src/installation.cpp PROPERTIES
                            COMPILE_DEFINITIONS APEM_VERSION="${PROJECT_VERSION}")
apem_ship(cases cases)
set_source_files_properties(tests/storage_test.cpp PROPERTIES COMPILE_DEFINITIONS
                            APEM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/tests/data")
