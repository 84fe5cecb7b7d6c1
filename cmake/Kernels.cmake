# The back ends: each model is compiled for the reference, for each instruction set and for CUDA.

add_library(gpufish_kernels STATIC kernels/backend.cpp kernels/cpu/batch.cpp
  kernels/cpu/resample_space.cpp kernels/mixtures.cpp kernels/simulator.cpp)
target_link_libraries(gpufish_kernels PUBLIC gpufish_options PRIVATE ${SLEEF_LIBRARY})
if(GPUFIT_WITH_CUDA)
  target_sources(gpufish_kernels PRIVATE kernels/cuda/device.cu kernels/cuda/memory.cu
    kernels/cuda/simulator.cu)
  target_compile_definitions(gpufish_kernels PRIVATE GPUFISH_WITH_CUDA)
endif()

set(GPUFIT_ROOT ${PROJECT_SOURCE_DIR})
include(cmake/Models.cmake)
gpufit_add_simd(gpufish_kernels resample kernels/cpu/simd_resample.cpp)
gpufit_add_simd(gpufish_kernels simulate kernels/cpu/simd_simulate.cpp)
