apem_library(reports PRIVATE fmt::fmt nlohmann_json::nlohmann_json Boost::iostreams
                             Boost::filesystem)
