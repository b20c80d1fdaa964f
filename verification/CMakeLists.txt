option(APEM_MPI "Spread runs over MPI ranks, if MPI is installed" ON)
if(APEM_MPI)
  find_package(MPI COMPONENTS C)
endif()

apem_library(verification PUBLIC apem::solver apem::reports
             PRIVATE fmt::fmt Eigen3::Eigen Boost::program_options Boost::filesystem OpenMP::OpenMP_CXX
                     ${CMAKE_DL_LIBS}
             UNITS studies+expect=-O1 sweep+references+runner=-O1)
if(APEM_MPI AND MPI_C_FOUND)
  target_link_libraries(apem_verification PRIVATE MPI::MPI_C)
  target_compile_definitions(apem_verification PRIVATE
                             APEM_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
# What stability/ and benchmarks/ need to write a study method. It is not installed.
add_library(apem_study_engine INTERFACE)
target_include_directories(apem_study_engine INTERFACE src)
target_link_libraries(apem_study_engine INTERFACE apem::verification)
apem_studies()
if(APEM_BUILD_TESTS)
  add_test(NAME verification.layers COMMAND ${PROJECT_SOURCE_DIR}/ci/check-layers)
endif()
