# Compiles kernels for every back end. It is installed, for users' models with hand-written gradients.
# GPUFIT_ROOT is the folder that holds kernels/.

# kernels/backend.cpp asks the processor for the same features. Where wide code cannot be sealed, as
# on a Mac, there is only the baseline, which is NEON on ARM.
set(GPUFIT_SIMD Baseline)
set(GPUFIT_FLAGS_Baseline "")
set(GPUFIT_SEALING "")
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  # The linkers of LLVM and others lack the option that this needs.
  find_program(GPUFIT_GNU_LINKER NAMES ${CMAKE_LINKER}.bfd ld.bfd)
  if(GPUFIT_GNU_LINKER)
    set(GPUFIT_SEALING objcopy)
  endif()
elseif(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # On Windows GCC spills AVX registers to a stack that it has not aligned, and crashes (GCC bug
  # 54412). So wide code is made only with an assembler that can make every such move unaligned.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move GPUFIT_MOVES_UNALIGNED)
  if(GPUFIT_MOVES_UNALIGNED)
    set(GPUFIT_SEALING compiler)
  endif()
endif()
if(GPUFIT_SEALING AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND GPUFIT_SIMD Avx2 Avx512)
  set(GPUFIT_FLAGS_Avx2 -mavx2 -mfma -mbmi -mbmi2 -mtune=skylake)
  set(GPUFIT_FLAGS_Avx512 -mavx2 -mfma -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl
      -mtune=skylake-avx512 -mprefer-vector-width=512
      # Otherwise a pack is copied in halves, and the load that follows must wait for both.
      "$<$<CXX_COMPILER_ID:GNU>:-mmove-max=512;-mstore-max=512>")
endif()

# Compiles `source` for each instruction set. Inline functions that it shares with other files are
# made local, so that only gpufish::cpu::entry can lead to instructions that a processor may lack.
function(gpufit_add_simd owner name source)
  foreach(simd IN LISTS GPUFIT_SIMD)
    set(target gpufish_${name}_${simd})
    set(sealed ${CMAKE_CURRENT_BINARY_DIR}/${target}.o)
    add_library(${target} OBJECT ${GPUFIT_ROOT}/${source})
    target_link_libraries(${target} PRIVATE gpufish::options xsimd)
    target_compile_options(${target} PRIVATE ${GPUFIT_FLAGS_${simd}}
      "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
    target_compile_definitions(${target} PRIVATE GPUFISH_SIMD_BACKEND=k${simd} ${ARGN})
    if(GPUFIT_SEALING STREQUAL objcopy)
      add_custom_command(OUTPUT ${sealed}
        COMMAND ${GPUFIT_GNU_LINKER} -r --force-group-allocation $<TARGET_OBJECTS:${target}> -o ${sealed}
        COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=_ZN7gpufish3cpu5entry* ${sealed}
        DEPENDS ${target} $<TARGET_OBJECTS:${target}>
        COMMAND_EXPAND_LISTS VERBATIM)
    else()
      set(sealed $<TARGET_OBJECTS:${target}>)
      if(NOT simd STREQUAL Baseline)
        # It would warn that each file gets its own copies of constants. The baseline has the warnings.
        target_compile_options(${target} PRIVATE -w -fno-weak -Wa,-muse-unaligned-vector-move)
      endif()
    endif()
    target_sources(${owner} PRIVATE ${sealed})
  endforeach()
endfunction()

# Adds the kernels of `name`::Model, which `header` defines, to the target `owner`. It is a macro
# because a function cannot turn on a language.
set(GPUFIT_CUDA_MODULE ${CMAKE_CURRENT_LIST_DIR}/Cuda.cmake)
macro(gpufit_add_model owner name header)
  if(GPUFIT_WITH_CUDA)
    include(${GPUFIT_CUDA_MODULE})
  endif()
  gpufit_compile_model(${owner} ${name} ${header})
endmacro()

function(gpufit_compile_model owner name header)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${header} AND NOT CMAKE_CURRENT_SOURCE_DIR STREQUAL GPUFIT_ROOT)
    set(header ${CMAKE_CURRENT_SOURCE_DIR}/${header})
  endif()
  set(model GPUFISH_MODEL_HEADER="${header}" GPUFISH_MODEL=${name}::Model)
  gpufit_add_simd(${owner} ${name} kernels/cpu/simd_model.cpp ${model})
  add_library(gpufish_${name} OBJECT ${GPUFIT_ROOT}/kernels/model_kernels.cpp)
  target_link_libraries(gpufish_${name} PRIVATE gpufish::options)
  target_compile_definitions(gpufish_${name} PRIVATE ${model})
  if(GPUFIT_WITH_CUDA)
    target_sources(gpufish_${name} PRIVATE ${GPUFIT_ROOT}/kernels/cuda/model.cu)
    target_compile_definitions(gpufish_${name} PRIVATE GPUFISH_WITH_CUDA)
    # The owner may have been made before the language was turned on.
    foreach(property CUDA_ARCHITECTURES CUDA_RUNTIME_LIBRARY)
      get_target_property(own ${owner} ${property})
      if(NOT own)
        set_property(TARGET ${owner} PROPERTY ${property} ${CMAKE_${property}})
      endif()
    endforeach()
  endif()
  target_sources(${owner} PRIVATE $<TARGET_OBJECTS:gpufish_${name}>)
endfunction()
