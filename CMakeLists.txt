cmake_minimum_required(VERSION 3.23)
project(apem VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Verification and benchmarks for asymptotic-preserving Euler-Maxwell schemes")

option(APEM_BUILD_TESTS "Build the tests and micro-benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(APEM_JOIN_SOURCES "Compile sources together in units, for a quicker clean build" ON)
option(APEM_AVX512 "Build the kernels for AVX-512 too" ON)
option(APEM_EMULATE_EIGHT_LANES "Run the kernels of AVX-512 on pairs of AVX2 vectors, for testing" OFF)
option(APEM_WERROR "Treat compiler warnings as errors" OFF)

include(ci/cmake/Toolchain.cmake)
include(ci/cmake/Units.cmake)
include(ci/cmake/Targets.cmake)

if(APEM_BUILD_TESTS)
  enable_testing()
  find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)
  apem_test_main()
endif()
find_package(Boost 1.74 REQUIRED COMPONENTS program_options iostreams filesystem)
# Eigen 3.4 refuses a request for a range that spans major versions, and Eigen 5 a request for 3.4.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "apem needs Eigen 3.4 or later, and found ${Eigen3_VERSION} in ${Eigen3_DIR}")
endif()
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

foreach(folder solver reports stability verification benchmarks cli)
  add_subdirectory(${folder})
endforeach()
