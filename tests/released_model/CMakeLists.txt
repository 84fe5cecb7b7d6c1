cmake_minimum_required(VERSION 3.25)
project(tag-returns LANGUAGES CXX)
find_package(gpufit-fisheries REQUIRED)

add_executable(tagfit main.cpp)
target_link_libraries(tagfit PRIVATE gpufish::gpufish)
gpufit_add_model(tagfit returns model.hpp)
