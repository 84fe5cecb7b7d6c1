# The tape and the back ends. Its player is compiled for the reference, for each instruction set and
# for CUDA.

file(GLOB tape CONFIGURE_DEPENDS models/tape/*.cpp kernels/tape/*.cpp kernels/laplace/*.cpp)
add_library(gpufish_kernels STATIC ${tape} kernels/backend.cpp kernels/cpu/batch.cpp
  kernels/cpu/resample_space.cpp kernels/dense.cpp kernels/simulator.cpp kernels/tables.cpp)
set_source_files_properties(${tape} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
target_link_libraries(gpufish_kernels PUBLIC gpufish_options
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
if(GPUFIT_WITH_CUDA)
  target_sources(gpufish_kernels PRIVATE kernels/cuda/device.cu kernels/cuda/memory.cu
    kernels/cuda/simulator.cu kernels/cuda/tape.cu)
  set_source_files_properties(kernels/cuda/simulator.cu PROPERTIES COMPILE_OPTIONS --fmad=false)
  target_compile_definitions(gpufish_kernels PRIVATE GPUFISH_WITH_CUDA)
  # The runtime is installed with the library, so that a program needs no toolkit to link to it.
  find_library(GPUFIT_CUDART libcudart_static.a HINTS ${CMAKE_CUDA_IMPLICIT_LINK_DIRECTORIES} REQUIRED)
  set(runtime_folder ${CMAKE_INSTALL_LIBDIR}/${PROJECT_NAME})
  install(FILES ${GPUFIT_CUDART} DESTINATION ${runtime_folder})
  target_link_libraries(gpufish_kernels INTERFACE
    "$<INSTALL_INTERFACE:$<INSTALL_PREFIX>/${runtime_folder}/libcudart_static.a;rt;${CMAKE_DL_LIBS}>")
endif()

set(GPUFIT_ROOT ${PROJECT_SOURCE_DIR})
include(cmake/Models.cmake)
if(NOT "Avx2" IN_LIST GPUFIT_SIMD)
  target_compile_definitions(gpufish_options INTERFACE GPUFISH_ONLY_BASELINE)
endif()
gpufit_add_simd(gpufish_kernels dense kernels/cpu/simd_dense.cpp)
gpufit_add_simd(gpufish_kernels resample kernels/cpu/simd_resample.cpp)
gpufit_add_simd(gpufish_kernels simulate kernels/cpu/simd_simulate.cpp)
gpufit_add_simd(gpufish_kernels tables kernels/cpu/simd_tables.cpp)
gpufit_add_simd(gpufish_kernels tape kernels/cpu/simd_model.cpp
  GPUFISH_MODEL_HEADER="kernels/laplace/player.hpp" GPUFISH_MODEL=tape::Player
  GPUFISH_SECOND_MODEL=laplace::Player)
