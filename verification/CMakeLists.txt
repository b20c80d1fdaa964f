option(APEM_MPI "Spread runs over MPI ranks, if MPI is installed" ON)
if(APEM_MPI)
  find_package(MPI COMPONENTS C)
endif()

apem_library(verification PUBLIC apem::solver apem::reports
             PRIVATE fmt::fmt Eigen3::Eigen Boost::program_options OpenMP::OpenMP_CXX
                     ${CMAKE_DL_LIBS}
             UNITS top+methods+references+robustness+runner=-O1)
if(APEM_MPI AND MPI_C_FOUND)
  target_link_libraries(apem_verification PRIVATE MPI::MPI_C)
  target_compile_definitions(apem_verification PRIVATE
                             APEM_WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
apem_studies()
