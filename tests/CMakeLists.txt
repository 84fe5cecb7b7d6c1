# The tests are left out of the default build: `cmake --build build --target check` builds and runs
# them.

find_package(GTest QUIET)
find_package(pugixml QUIET)
if(NOT GTest_FOUND OR NOT pugixml_FOUND)
  message(STATUS "GoogleTest or pugixml was not found, so there are no tests")
  return()
endif()
include(GoogleTest)

set(GPUFIT_REFERENCE_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "Real data and ADMB results, in data/ and reference/; tests that need them skip without it")

add_custom_target(check COMMAND ${CMAKE_CTEST_COMMAND} --output-on-failure --parallel 2
                  WORKING_DIRECTORY ${PROJECT_BINARY_DIR} USES_TERMINAL)
add_dependencies(check gpufit)

function(gpufit_add_tests target prefix)
  add_executable(${target} EXCLUDE_FROM_ALL ${ARGN})
  target_link_libraries(${target} PRIVATE gpufish GTest::gmock GTest::gtest_main)
  target_compile_options(${target} PRIVATE -O1)
  gtest_discover_tests(${target} TEST_PREFIX "${prefix}" DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
  add_dependencies(check ${target})
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/(kernels/cuda_on_host|fuzz|released_model|tmb|virtual-card)/")
gpufit_add_tests(gpufish_tests "" ${sources})
target_link_libraries(gpufish_tests PRIVATE Eigen3::Eigen nlohmann_json::nlohmann_json xsimd ZLIB::ZLIB
                      pugixml::pugixml)
target_compile_definitions(gpufish_tests PRIVATE
  GPUFISH_SOURCE_DIR="${PROJECT_SOURCE_DIR}" GPUFISH_REFERENCE_DIR="${GPUFIT_REFERENCE_DIR}")
# GoogleTest's headers are most of the compile time, so files share translation units.
set_target_properties(gpufish_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)

# The other tests need a Linux shell, and the system's own compiler.
if(CMAKE_TOOLCHAIN_FILE OR NOT LINUX)
  gpufit_link_statically(gpufish_tests)
  return()
endif()

# The CUDA back end on host threads, with Thrust's host system standing in for the device's.
if(GPUFIT_WITH_CUDA)
  set(toolkit ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
  find_path(THRUST_DIR thrust/device_vector.h HINTS ${toolkit} PATH_SUFFIXES cccl)
else()
  find_path(THRUST_DIR thrust/device_vector.h)
endif()
foreach(sanitizer thread address)
  if(NOT THRUST_DIR)
    add_test(NAME ${sanitizer}.CudaOnHost.NeedsThrust COMMAND sh -c "exit 77")
    set_tests_properties(${sanitizer}.CudaOnHost.NeedsThrust PROPERTIES SKIP_RETURN_CODE 77)
    continue()
  endif()
  set(target gpufish_cuda_${sanitizer})
  gpufit_add_tests(${target} "${sanitizer}." kernels/cuda_on_host/batch_test.cpp support/cases.cpp
                   support/length_cases.cpp kernels/cuda_on_host/memory.cpp)
  target_include_directories(${target} SYSTEM PRIVATE ${THRUST_DIR} ${toolkit})
  target_compile_definitions(${target} PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
  target_compile_options(${target} PRIVATE -fsanitize=${sanitizer} -g1 -O0)
  target_link_options(${target} PRIVATE -fsanitize=${sanitizer})
  # The sanitizer must see the options that the tests give it.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON CXX_VISIBILITY_PRESET default)
endforeach()
if(THRUST_DIR AND GPUFIT_WITH_CUDA)
  target_sources(gpufish_cuda_address PRIVATE kernels/cuda_on_host/curand_test.cpp)
endif()

# nvcc's own output, on the virtual card. Linking to it takes the commands in CMake's Makefiles.
if(GPUFIT_WITH_CUDA AND CMAKE_GENERATOR MATCHES Makefiles)
  set(card ${PROJECT_BINARY_DIR}/virtual-card)
  add_test(NAME VirtualCard.Links COMMAND sh -c [["$0" "$1" "$2" && "$0" "$1" "$2" gpufish_tests]]
           ${CMAKE_CURRENT_SOURCE_DIR}/virtual-card/link ${PROJECT_BINARY_DIR} ${card})
  set_tests_properties(VirtualCard.Links PROPERTIES FIXTURES_SETUP card COST 2000)
  add_test(NAME VirtualCard.FindsPlantedFaults
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/virtual-card/selftest/run ${card})
  set_tests_properties(VirtualCard.FindsPlantedFaults PROPERTIES FIXTURES_REQUIRED card COST 500)
  foreach(script agreement shape choice check)
    add_test(NAME VirtualCard.${script}
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/card/${script}.sh ${card} ${PROJECT_SOURCE_DIR})
    set_tests_properties(VirtualCard.${script} PROPERTIES FIXTURES_REQUIRED card COST 1000 TIMEOUT 3600)
  endforeach()

  # For the linter. The card's own Makefile builds it.
  file(GLOB sources CONFIGURE_DEPENDS virtual-card/src/*.cpp)
  add_library(gpufish_virtual_card OBJECT EXCLUDE_FROM_ALL ${sources})
  target_include_directories(gpufish_virtual_card SYSTEM PRIVATE ${toolkit})
endif()

add_test(NAME Simd.ExportsOnlyItsEntryPoints
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/kernels/sealed_objects.sh ${CMAKE_NM} ${PROJECT_BINARY_DIR})
add_test(NAME Includes.PointOneWay
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers.sh ${PROJECT_SOURCE_DIR})
add_test(NAME Executable.ShowsProgressOnATerminalAndSurvivesAFullDisk
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/executable.sh $<TARGET_FILE:gpufit>)
add_test(NAME Executable.GoesOnAfterItIsKilled
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/resumed.sh $<TARGET_FILE:gpufit>)
add_test(NAME Manual.EveryPrintedCommandRuns
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/manual.sh $<TARGET_FILE:gpufit> ${PROJECT_SOURCE_DIR})
add_test(NAME Slurm.ChecksTheCallAndSplitsItsArrays
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/mock_slurm.sh $<TARGET_FILE:gpufit> ${PROJECT_SOURCE_DIR})
add_test(NAME Releases.KeepTheirOptionsFilesAndColumns
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/releases.py $<TARGET_FILE:gpufit>)
add_test(NAME Executable.NeverMixesResultsWhenKilled
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/killed_fit.sh $<TARGET_FILE:gpufit>)

# These skip where R, TMB, Chromium or dpkg is missing: scripts/install-packages tools.
add_test(NAME Install.PackagesRunAndTheLibraryTakesANewModel
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_BINARY_DIR} ${CMAKE_COMMAND}
          ${CMAKE_CPACK_COMMAND})
add_test(NAME R.PackagePassesItsCheck
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/r_package.sh $<TARGET_FILE:gpufit> ${PROJECT_SOURCE_DIR})
if(TARGET gpufish_python)
  add_dependencies(check gpufish_python)
  add_test(NAME Python.PackagePassesItsTests
    COMMAND sh -c [["$0" -c 'import pandas, pytest' || exit 77; "$0" -B -m pytest -q -p no:cacheprovider "$1"]]
            ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(Python.PackagePassesItsTests PROPERTIES SKIP_RETURN_CODE 77
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;GPUFIT=$<TARGET_FILE:gpufit>")
endif()
add_test(NAME R.RunsTmbModelsAsTmbDoes
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tmb/run.sh $<TARGET_FILE:gpufit> ${PROJECT_SOURCE_DIR})
set_tests_properties(R.RunsTmbModelsAsTmbDoes PROPERTIES SKIP_RETURN_CODE 77 COST 1500)
add_test(NAME Browser.ShowsAndPrintsEveryKindOfReport
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/host/browser.sh $<TARGET_FILE:gpufit>)
set_tests_properties(Install.PackagesRunAndTheLibraryTakesANewModel R.PackagePassesItsCheck
  Browser.ShowsAndPrintsEveryKindOfReport PROPERTIES SKIP_RETURN_CODE 77 COST 100)

# For the linter. The install test builds them as a user would.
foreach(folder ../docs/own-model ../docs/production-model released_model)
  string(MAKE_C_IDENTIFIER ${folder} name)
  add_library(gpufish_${name} OBJECT EXCLUDE_FROM_ALL ${folder}/main.cpp)
  target_link_libraries(gpufish_${name} PRIVATE gpufish)
  target_include_directories(gpufish_${name} PRIVATE ${GPUFIT_EARLIER_HEADERS})
  target_compile_definitions(gpufish_${name} PRIVATE GPUFISH_MAIN_${name})  # so it is checked apart
endforeach()

# For the warnings and the linter. R builds its own.
find_path(GPUFIT_R_HEADERS Rinternals.h PATHS /usr/share/R/include /usr/lib/R/include)
if(GPUFIT_R_HEADERS)
  add_library(gpufish_r OBJECT EXCLUDE_FROM_ALL ../host/r/src/engine.cpp ../host/r/src/lazy_path.cpp)
  target_link_libraries(gpufish_r PRIVATE gpufish)
  target_include_directories(gpufish_r SYSTEM PRIVATE ${GPUFIT_R_HEADERS})
  add_dependencies(check gpufish_r)
endif()

# It lists the fuzz targets for the linter. scripts/fuzz builds and runs them.
add_library(gpufish_fuzz OBJECT EXCLUDE_FROM_ALL fuzz/readers.cpp)
target_link_libraries(gpufish_fuzz PRIVATE gpufish)
