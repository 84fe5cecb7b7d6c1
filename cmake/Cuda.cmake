# Turns the CUDA language on, for this project and for those that use its library.

# Machine code for Turing, and PTX that the driver compiles for later cards. Each further
# architecture adds to the build, so only scripts/package has them all.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(CMAKE_CUDA_ARCHITECTURES 75)
endif()
enable_language(CUDA)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)  # CMake knows this from 3.25.2
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
# Linked statically, the runtime looks for a driver only when asked for a device.
set(CMAKE_CUDA_RUNTIME_LIBRARY Static)
