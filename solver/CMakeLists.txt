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

# ci/fuzz builds the fuzzer with Clang. This gives the linter and editors its compile command.
if(APEM_BUILD_TESTS)
  add_library(apem_table_fuzzer OBJECT EXCLUDE_FROM_ALL tests/table_fuzzer.cpp)
  target_include_directories(apem_table_fuzzer PRIVATE include src)
endif()
