# The back ends: each model is compiled for the reference, for each instruction set and for CUDA.

add_library(gpufish_kernels STATIC kernels/backend.cpp kernels/cpu/batch.cpp
  kernels/cpu/resample_space.cpp kernels/mixtures.cpp kernels/simulator.cpp)
target_link_libraries(gpufish_kernels PUBLIC gpufish_options PRIVATE ${SLEEF_LIBRARY})
if(GPUFIT_WITH_CUDA)
  target_sources(gpufish_kernels PRIVATE kernels/cuda/device.cu kernels/cuda/simulator.cu)
  target_compile_definitions(gpufish_kernels PRIVATE GPUFISH_WITH_CUDA)
endif()

# kernels/backend.cpp asks the processor for the same features.
set(GPUFIT_SIMD Baseline)
set(GPUFIT_FLAGS_Baseline "")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND GPUFIT_SIMD Avx2 Avx512)
  set(GPUFIT_FLAGS_Avx2 -mavx2 -mfma -mtune=skylake)
  set(GPUFIT_FLAGS_Avx512 -mavx2 -mfma -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl
      -mtune=skylake-avx512 -mprefer-vector-width=512)
endif()

# Compiles `source` for each instruction set. Inline functions that it shares with other files are
# made local, so that only gpufish::cpu::entry can lead to instructions that a processor may lack.
function(gpufit_add_simd name source)
  foreach(simd IN LISTS GPUFIT_SIMD)
    set(target gpufish_${name}_${simd})
    set(sealed ${PROJECT_BINARY_DIR}/${target}.o)
    add_library(${target} OBJECT ${source})
    target_link_libraries(${target} PRIVATE gpufish_options xsimd)
    target_compile_options(${target} PRIVATE ${GPUFIT_FLAGS_${simd}}
      "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
    target_compile_definitions(${target} PRIVATE GPUFISH_SIMD_BACKEND=k${simd} ${ARGN})
    add_custom_command(OUTPUT ${sealed}
      COMMAND ${CMAKE_LINKER} -r --force-group-allocation $<TARGET_OBJECTS:${target}> -o ${sealed}
      COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=_ZN7gpufish3cpu5entry* ${sealed}
      DEPENDS ${target} $<TARGET_OBJECTS:${target}>
      COMMAND_EXPAND_LISTS VERBATIM)
    target_sources(gpufish_kernels PRIVATE ${sealed})
  endforeach()
endfunction()

gpufit_add_simd(resample kernels/cpu/simd_resample.cpp)
gpufit_add_simd(simulate kernels/cpu/simd_simulate.cpp)

function(gpufit_add_model_kernels name)
  set(model GPUFISH_MODEL_HEADER="models/${name}/model.hpp" GPUFISH_MODEL=${name}::Model)
  gpufit_add_simd(${name} kernels/cpu/simd_model.cpp ${model})
  add_library(gpufish_${name} OBJECT kernels/model_kernels.cpp)
  target_link_libraries(gpufish_${name} PRIVATE gpufish_options)
  target_compile_definitions(gpufish_${name} PRIVATE ${model})
  if(GPUFIT_WITH_CUDA)
    target_sources(gpufish_${name} PRIVATE kernels/cuda/model.cu)
    target_compile_definitions(gpufish_${name} PRIVATE GPUFISH_WITH_CUDA)
  endif()
  target_sources(gpufish_kernels PRIVATE $<TARGET_OBJECTS:gpufish_${name}>)
endfunction()
