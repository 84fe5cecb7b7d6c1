# Compilers and warnings.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The packages for R and Python are shared libraries that hold all of ours.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(MINGW)
  # Files that share a translation unit pass the usual limit on an object's sections.
  add_compile_options(-Wa,-mbig-obj)
endif()

include(cmake/Libraries.cmake)

set(GPUFIT_WITH_CUDA OFF)
# On Windows nvcc needs Microsoft's compiler.
if(GPUFIT_CUDA AND NOT WIN32 AND NOT CMAKE_CROSSCOMPILING)
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    include(cmake/Cuda.cmake)
    if(CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
      set(GPUFIT_WITH_CUDA ON)
    else()
      message(WARNING "CUDA ${CMAKE_CUDA_COMPILER_VERSION} lacks C++20; version 12 is needed")
    endif()
  endif()
endif()
message(STATUS "CUDA back end: ${GPUFIT_WITH_CUDA}")

add_library(gpufish_options INTERFACE)
add_library(gpufish::options ALIAS gpufish_options)
include(GNUInstallDirs)
set(GPUFIT_HEADERS ${CMAKE_INSTALL_INCLUDEDIR}/${PROJECT_NAME})
target_include_directories(gpufish_options INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${GPUFIT_HEADERS}>)
target_compile_features(gpufish_options INTERFACE $<INSTALL_INTERFACE:cxx_std_20>)
target_compile_options(gpufish_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow;-Wconversion;-Wno-sign-conversion>"
  "$<$<COMPILE_LANGUAGE:CXX>:-Wno-missing-field-initializers;-fno-math-errno>"
  # Left to itself the compiler fuses differently on each side of a branch, and the last bits of
  # a replicate would then depend on its neighbours in a pack.
  "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>"
  "$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr;--default-stream=per-thread>"
  "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-Wall,-Wextra>")
if(GPUFIT_WERROR)
  target_compile_options(gpufish_options INTERFACE
    "$<BUILD_INTERFACE:$<$<COMPILE_LANGUAGE:CXX>:-Werror>>"
    "$<BUILD_INTERFACE:$<$<COMPILE_LANGUAGE:CUDA>:-Werror=all-warnings;-Xcompiler=-Werror>>")
endif()
