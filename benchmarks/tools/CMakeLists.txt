# Programs for those who work on apem. They are not installed.

add_executable(apem-benchmarks benchmarks_main.cpp)
target_link_libraries(apem-benchmarks PRIVATE apem_workloads apem_counted_heap)
add_test(NAME benchmarks.steps-allocate-nothing COMMAND apem-benchmarks --count)
set_tests_properties(benchmarks.steps-allocate-nothing PROPERTIES LABELS timing
                     FAIL_REGULAR_EXPRESSION "(step|kernel)/[^ ]+ [0-9]+ [1-9]")

add_executable(apem-ratios)
file(GLOB parts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ratios/*.cpp)
apem_add_units(apem-ratios ${CMAKE_CURRENT_SOURCE_DIR} FILES ratios_main.cpp ${parts}
               UNITS top+ratios=-O1)
target_include_directories(apem-ratios PRIVATE ../src)
target_link_libraries(apem-ratios PRIVATE apem_workloads apem_counted_heap apem::benchmarks
                                          apem_study_engine nlohmann_json::nlohmann_json)
add_test(NAME benchmarks.bytes-a-cell COMMAND apem-ratios memory memory-plane)
set_tests_properties(benchmarks.bytes-a-cell PROPERTIES LABELS timing
                     PASS_REGULAR_EXPRESSION "ap-robust bytes" FAIL_REGULAR_EXPRESSION MISSED)

add_executable(apem-gate gate_main.cpp)
target_include_directories(apem-gate PRIVATE ../src)
target_link_libraries(apem-gate PRIVATE apem::benchmarks fmt::fmt)
target_compile_options(apem-gate PRIVATE -Og)
