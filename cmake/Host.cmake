# The host library and the executable.

# In the R package each folder is a link, which a recursive search would not follow by itself.
file(GLOB folders CONFIGURE_DEPENDS host/* models/*)
list(FILTER folders EXCLUDE REGEX "/(r|python)$")
list(TRANSFORM folders APPEND /*.cpp)
file(GLOB_RECURSE GPUFIT_HOST_SOURCES CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${folders})
list(FILTER GPUFIT_HOST_SOURCES EXCLUDE REGEX "^(host/cli/main.cpp|models/tape/)")
if(GPUFIT_FOR_R)
  list(FILTER GPUFIT_HOST_SOURCES EXCLUDE REGEX "^host/cli/")
endif()
add_library(gpufish STATIC ${GPUFIT_HOST_SOURCES})
target_link_libraries(gpufish
  PUBLIC gpufish_kernels fmt::fmt-header-only Threads::Threads
  PRIVATE "$<BUILD_INTERFACE:Boost::headers;Eigen3::Eigen;nlohmann_json::nlohmann_json>"
          "$<BUILD_INTERFACE:fast_float;toml;xxhash>" EXPAT::EXPAT ZLIB::ZLIB)
target_compile_definitions(gpufish PRIVATE GPUFISH_VERSION="${PROJECT_VERSION}")

# Library headers are most of the compile time, so files share translation units.
set_target_properties(gpufish PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 24)
# Only a few files' vector loops gain from -O3, which makes the build much longer.
target_compile_options(gpufish PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(host/optimise/lbfgs.cpp host/optimise/vectors.cpp
  host/families/asmr/cohort_sizes.cpp
  PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3;-fno-trapping-math>")

# These run once, and their libraries take minutes to optimise among other files.
set_source_files_properties(host/input/config.cpp host/cli/app.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
# The macros of windows.h must reach no other file.
set_source_files_properties(host/platform/windows.cpp host/cli/process_windows.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)

if(NOT GPUFIT_FOR_R)
  add_executable(gpufit host/cli/main.cpp)
  target_link_libraries(gpufit PRIVATE gpufish)
  gpufit_link_statically(gpufit)
  target_link_libraries(gpufish PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>)
endif()

macro(gpufit_add_family name)
  string(APPEND GPUFIT_DECLARATIONS "namespace ${name} {\nFamily family();\n}\n")
  string(APPEND GPUFIT_CALLS "${name}::family(), ")
endmacro()

function(gpufit_register_families)
  configure_file(host/families/families.cpp.in families.cpp @ONLY)
  target_sources(gpufish PRIVATE ${PROJECT_BINARY_DIR}/families.cpp)
endfunction()

# The files of data/examples are part of the program, so that it runs wherever it is put.
file(GLOB examples CONFIGURE_DEPENDS data/examples/*.dat data/examples/*.ctl data/examples/*.csv
     data/examples/*.inp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
foreach(example IN LISTS examples)
  file(READ ${example} text)
  cmake_path(GET example FILENAME name)
  string(APPEND GPUFIT_EXAMPLES "    {\"${name}\", R\"example(${text})example\"},\n")
endforeach()
configure_file(host/input/examples.cpp.in examples.cpp @ONLY)
target_sources(gpufish PRIVATE ${PROJECT_BINARY_DIR}/examples.cpp)
set_source_files_properties(${PROJECT_BINARY_DIR}/examples.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Wno-overlength-strings)

# So are the coverage figures that bench/interval_kinds.py measured.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS bench/results/coverage.csv)
file(STRINGS bench/results/coverage.csv rows)
list(POP_FRONT rows)
list(TRANSFORM rows REPLACE "^([^,]*),([^,]*),([^,]*),([^,]*),([0-9]+),.*"
     [[{"\1", "\2", "\3", "\4", \5},]])
list(JOIN rows "\n" rows)
file(CONFIGURE OUTPUT measured_coverage.inc CONTENT "${rows}\n")
target_include_directories(gpufish PRIVATE ${PROJECT_BINARY_DIR})

# GCC 12 sees impossible overlaps in std::string's own code (GCC bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(gpufish PUBLIC -Wno-restrict)
endif()

# Release 0.1 had these headers in host/models, and programs still find them there.
set(GPUFIT_EARLIER_HEADERS ${PROJECT_BINARY_DIR}/earlier)
foreach(header family frame_builder framed_setup fitted_design pin_file selection)
  file(CONFIGURE OUTPUT ${GPUFIT_EARLIER_HEADERS}/host/models/${header}.hpp
       CONTENT "#pragma once\n#include \"host/families/${header}.hpp\"\n")
endforeach()
# Likewise, these were in host/cli.
foreach(header advice_report catalogue commands echo fit_report next_command run sharding)
  file(CONFIGURE OUTPUT ${GPUFIT_EARLIER_HEADERS}/host/cli/${header}.hpp
       CONTENT "#pragma once\n#include \"host/cli/printer.hpp\"\n#include \"host/commands/${header}.hpp\"\n")
endforeach()
file(CONFIGURE OUTPUT ${GPUFIT_EARLIER_HEADERS}/host/cli/heap.hpp
     CONTENT "#pragma once\n#include \"host/cli/process.hpp\"\n")
