# Other people's libraries. All but Expat and zlib, which every system has, are used as headers alone.
# So one folder of them serves any compiler, and scripts/gather-headers makes such a folder.

set(GPUFIT_HEADER_FOLDER "" CACHE PATH "Where to look first for the libraries that are only headers")

function(gpufit_find_headers target header)
  string(MAKE_C_IDENTIFIER "GPUFIT_${header}" folder)
  find_path(${folder} ${header} HINTS ${GPUFIT_HEADER_FOLDER} PATH_SUFFIXES eigen3
            CMAKE_FIND_ROOT_PATH_BOTH)
  if(NOT ${folder})
    message(FATAL_ERROR "There is no ${header}. docs/install.md names the package that has it.")
  endif()
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${${folder}})
  target_compile_definitions(${target} INTERFACE ${ARGN})
endfunction()

if(WIN32)
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  set(ZLIB_USE_STATIC_LIBS ON)
  add_compile_definitions(XML_STATIC)
endif()
find_package(Threads REQUIRED)
find_package(EXPAT 2.2 REQUIRED)
find_package(ZLIB 1.2.9 REQUIRED)
gpufit_find_headers(Boost::headers boost/version.hpp)
gpufit_find_headers(CLI11::CLI11 CLI/CLI.hpp)
gpufit_find_headers(Eigen3::Eigen Eigen/Core)
gpufit_find_headers(fmt::fmt-header-only fmt/format.h FMT_HEADER_ONLY=1)
gpufit_find_headers(nlohmann_json::nlohmann_json nlohmann/json.hpp)
gpufit_find_headers(toml toml++/toml.h)
gpufit_find_headers(xsimd xsimd/xsimd.hpp)
gpufit_find_headers(xxhash xxhash.h XXH_INLINE_ALL)

# A program takes their archives where there are any, and the compiler's, so that it runs on a bare system.
function(gpufit_link_statically program)
  if(WIN32)
    target_link_options(${program} PRIVATE -static)
  elseif(NOT APPLE)
    find_library(GPUFIT_STATIC_EXPAT libexpat.a)
    find_library(GPUFIT_STATIC_ZLIB libz.a)
    if(GPUFIT_STATIC_EXPAT AND GPUFIT_STATIC_ZLIB)
      target_link_libraries(${program} PRIVATE ${GPUFIT_STATIC_EXPAT} ${GPUFIT_STATIC_ZLIB})
    endif()
    target_link_options(${program} PRIVATE LINKER:--as-needed
                        "$<$<CXX_COMPILER_ID:GNU>:-static-libstdc++;-static-libgcc>")
  endif()
endfunction()
