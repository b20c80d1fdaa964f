find_path(GNUPLOT_IOSTREAM_INCLUDE_DIR gnuplot-iostream.h REQUIRED)

apem_library(reports PRIVATE fmt::fmt nlohmann_json::nlohmann_json Boost::iostreams
                             Boost::filesystem OpenMP::OpenMP_CXX
             UNITS top+plot=-O1)
target_include_directories(apem_reports SYSTEM PRIVATE ${GNUPLOT_IOSTREAM_INCLUDE_DIR})
