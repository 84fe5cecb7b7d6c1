cmake_minimum_required(VERSION 3.25)
project(production LANGUAGES CXX)
find_package(gpufit-fisheries REQUIRED)

add_executable(stockfit main.cpp)
target_link_libraries(stockfit PRIVATE gpufish::gpufish)
