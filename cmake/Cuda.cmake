# Turns the CUDA language on, for this project and for those that use its library.

# Machine code for Turing, and PTX that the driver compiles for later cards. Each further
# architecture adds to the build, so only scripts/package has them all.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES)
  set(CMAKE_CUDA_ARCHITECTURES 75)
  # With code for this machine's own card too, its first run need not wait for the driver.
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE gpufit_own_card ERROR_QUIET TIMEOUT 20)
  if(CMAKE_CUDA_COMPILER AND gpufit_own_card MATCHES "^([0-9]+)\\.([0-9])")
    set(gpufit_own_card ${CMAKE_MATCH_1}${CMAKE_MATCH_2})
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code
                    OUTPUT_VARIABLE gpufit_known_cards ERROR_QUIET)
    if(gpufit_own_card GREATER 75 AND gpufit_known_cards MATCHES "sm_${gpufit_own_card}\n")
      list(APPEND CMAKE_CUDA_ARCHITECTURES ${gpufit_own_card}-real)
    endif()
  endif()
endif()
enable_language(CUDA)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)  # CMake knows this from 3.25.2
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
# Linked statically, the runtime looks for a driver only when asked for a device.
set(CMAKE_CUDA_RUNTIME_LIBRARY Static)
