# The tape and the back ends. Its player is compiled for the reference, for each instruction set and
# for CUDA.

file(GLOB tape CONFIGURE_DEPENDS models/tape/*.cpp kernels/tape/*.cpp)
add_library(gpufish_kernels STATIC ${tape} kernels/backend.cpp kernels/cpu/batch.cpp
  kernels/cpu/resample_space.cpp kernels/mixtures.cpp kernels/simulator.cpp)
set_source_files_properties(${tape} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
target_link_libraries(gpufish_kernels PUBLIC gpufish_options PRIVATE ${SLEEF_LIBRARY})
if(GPUFIT_WITH_CUDA)
  target_sources(gpufish_kernels PRIVATE kernels/cuda/device.cu kernels/cuda/memory.cu
    kernels/cuda/simulator.cu kernels/cuda/tape.cu)
  target_compile_definitions(gpufish_kernels PRIVATE GPUFISH_WITH_CUDA)
endif()

set(GPUFIT_ROOT ${PROJECT_SOURCE_DIR})
include(cmake/Models.cmake)
gpufit_add_simd(gpufish_kernels resample kernels/cpu/simd_resample.cpp)
gpufit_add_simd(gpufish_kernels simulate kernels/cpu/simd_simulate.cpp)
gpufit_add_simd(gpufish_kernels tape kernels/cpu/simd_model.cpp
  GPUFISH_MODEL_HEADER="kernels/tape/player.hpp" GPUFISH_MODEL=tape::Player)
