find_package(hwy REQUIRED)
find_package(muparser REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)

apem_library(solver PRIVATE muparser::muparser Boost::program_options fmt::fmt HDF5::HDF5
                            OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS}
             UNITS top+kernels+schemes+linear input+tables+case+storage)
# Highway's headers without its library; src/kernels/each_target.hpp says why.
target_include_directories(apem_solver SYSTEM PRIVATE
                           $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_options(apem_solver PRIVATE -fno-math-errno)
target_compile_definitions(apem_solver PRIVATE APEM_VERSION="${PROJECT_VERSION}")
if(NOT APEM_AVX512)
  target_compile_definitions(apem_solver PRIVATE APEM_WITHOUT_AVX512)
endif()
if(APEM_EMULATE_EIGHT_LANES)
  if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    message(WARNING "APEM_EMULATE_EIGHT_LANES needs an x86-64 processor, and is ignored")
  else()
    target_compile_definitions(apem_solver PRIVATE APEM_EMULATE_EIGHT_LANES)
    # No such vector crosses the library's interface, so how one is passed does not matter.
    target_compile_options(apem_solver PRIVATE -Wno-psabi)
  endif()
endif()
apem_ship(cases cases)

if(APEM_BUILD_TESTS)
  target_compile_definitions(solver_tests PRIVATE
                             APEM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/tests/data")
  # ci/fuzz builds the fuzzer with Clang. This gives the linter and editors its compile command.
  add_library(apem_table_fuzzer OBJECT EXCLUDE_FROM_ALL tests/table_fuzzer.cpp)
  target_include_directories(apem_table_fuzzer PRIVATE include src)
endif()
