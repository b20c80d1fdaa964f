apem_library(benchmarks PUBLIC apem::solver apem::reports
             PRIVATE apem_study_engine fmt::fmt nlohmann_json::nlohmann_json
             UNITS top+regression+timing=-Og)
apem_studies()

if(APEM_BUILD_TESTS)
  add_subdirectory(micro)
  add_subdirectory(tools)
  target_link_libraries(benchmarks_tests PRIVATE apem_workloads)
  target_compile_definitions(benchmarks_tests PRIVATE
                             APEM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/tests/data")
endif()
