cmake_minimum_required(VERSION 3.23)
project(my_scheme LANGUAGES CXX)

find_package(apem 0.1 REQUIRED)
add_executable(my_scheme my_scheme.cpp)
target_link_libraries(my_scheme PRIVATE apem::cli)
