set(scripts bad_input files first_release plane run restart stability study verify whole_model installed)
get_target_property(linked apem_verification LINK_LIBRARIES)
find_program(APEM_MPIRUN mpirun)
if(MPI::MPI_C IN_LIST linked AND APEM_MPIRUN)
  list(APPEND scripts ranks)
endif()

set(environment APEM=$<TARGET_FILE:apem> BUILD=${PROJECT_BINARY_DIR} CMAKE=${CMAKE_COMMAND}
                CXX=${CMAKE_CXX_COMPILER} MPIRUN=${APEM_MPIRUN} MPICC=${MPI_C_COMPILER})
foreach(script IN LISTS scripts)
  add_test(NAME cli.${script} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh)
  set_tests_properties(cli.${script} PROPERTIES LABELS cli ENVIRONMENT "${environment}" TIMEOUT 900)
endforeach()

# Never built: it gives the linter and editors the example's compile command.
add_library(apem_example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/docs/example/my_scheme.cpp)
target_link_libraries(apem_example PRIVATE apem::cli)
