apem_library(cli PUBLIC apem::solver
             PRIVATE apem::reports apem::stability apem::verification apem::benchmarks
                     Boost::program_options fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
             UNITS top=-O1)

add_executable(apem main.cpp)
add_executable(apem::apem ALIAS apem)
target_link_libraries(apem PRIVATE apem::cli)
install(TARGETS apem EXPORT apem-targets RUNTIME DESTINATION bin)
include(${PROJECT_SOURCE_DIR}/ci/cmake/Package.cmake)

if(APEM_BUILD_TESTS)
  add_subdirectory(tests)
endif()
