# Inlining 100-digit arithmetic everywhere takes minutes to compile and saves milliseconds.
apem_library(stability PUBLIC apem::solver apem::reports
             PRIVATE Eigen3::Eigen Boost::headers fmt::fmt UNITS top+studies=-O1 roots=-Og)
apem_studies()
