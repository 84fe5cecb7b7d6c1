cmake_minimum_required(VERSION 3.25)
set(CMAKE_OSX_DEPLOYMENT_TARGET 13.3 CACHE STRING "The first macOS whose library prints real numbers")
project(gpufit-fisheries VERSION 0.8.0 LANGUAGES CXX
        DESCRIPTION "Batch estimator for fisheries mark-recapture and stock assessment")

option(GPUFIT_CUDA "Build the CUDA back end if there is a toolkit" ON)
option(GPUFIT_WERROR "Treat warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Toolchain.cmake)
include(cmake/Kernels.cmake)
include(cmake/Host.cmake)

# A model family is models/NAME, host/families/NAME, its tests, and a line here.
gpufit_add_family(asmr)
gpufit_add_family(lsmr)
gpufit_add_family(growth)
gpufit_add_family(sca)
gpufit_add_family(sablefish)
gpufit_add_family(petersen)
gpufit_add_family(cjs)
gpufit_add_family(integrated)
gpufit_add_family(robust)
gpufit_add_family(tmb)

gpufit_register_families()
include(cmake/Install.cmake)

enable_testing()
add_subdirectory(tests)
add_subdirectory(bench)
