# Inlining 100-digit arithmetic everywhere takes minutes to compile and saves milliseconds.
apem_library(stability PUBLIC apem::solver apem::reports
             PRIVATE apem_study_engine Eigen3::Eigen Boost::headers fmt::fmt UNITS top+studies=-O1 roots=-Og)
apem_studies()
