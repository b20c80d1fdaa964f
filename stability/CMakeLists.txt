apem_library(stability PUBLIC apem::solver apem::reports
             PRIVATE Eigen3::Eigen Boost::headers fmt::fmt)
# Inlining 100-digit arithmetic everywhere takes minutes to compile and saves milliseconds.
set_source_files_properties(src/characteristic.cpp src/high_precision.cpp src/recursion.cpp
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release,>:-Og>)
apem_studies()
