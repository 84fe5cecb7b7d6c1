# `cmake --install`, and the packages that `cpack` makes of it.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/${PROJECT_NAME})
set(share ${CMAKE_INSTALL_DATADIR}/${PROJECT_NAME})

install(TARGETS gpufit)
install(DIRECTORY data DESTINATION ${share})
# The R package, with copies of the sources in place of its links to them.
install(DIRECTORY host/r DESTINATION ${share} USE_SOURCE_PERMISSIONS
        REGEX "/(engine|build-engine|Makevars|[^/]*\\.(o|so|dll))$" EXCLUDE)
set(engine ${share}/r/tools/engine)
install(FILES CMakeLists.txt DESTINATION ${engine})
install(FILES bench/results/coverage.csv DESTINATION ${engine}/bench/results)
install(DIRECTORY cmake models kernels host DESTINATION ${engine} REGEX "/host/(r|python|cli)$" EXCLUDE)
install(DIRECTORY data/examples DESTINATION ${engine}/data)
install(PROGRAMS scripts/slurm-array DESTINATION ${CMAKE_INSTALL_BINDIR} RENAME gpufit-slurm)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY bench/results DESTINATION ${CMAKE_INSTALL_DOCDIR}/bench)
if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET gpufit POST_BUILD COMMAND gpufit completion > gpufit.bash
                     BYPRODUCTS gpufit.bash VERBATIM)
  install(FILES ${PROJECT_BINARY_DIR}/gpufit.bash RENAME gpufit
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

# The library, with the sources that are compiled again for each new model.
set_target_properties(gpufish_options PROPERTIES EXPORT_NAME options)
set_target_properties(gpufish_kernels PROPERTIES EXPORT_NAME kernels)
install(TARGETS gpufish gpufish_kernels gpufish_options EXPORT targets)
install(EXPORT targets NAMESPACE gpufish:: DESTINATION ${package_folder})
install(DIRECTORY models kernels host DESTINATION ${GPUFIT_HEADERS} FILES_MATCHING
        REGEX "\\.(hpp|cuh)$|/(model\\.cu|(simd_model|model_kernels)\\.cpp)$" PATTERN r EXCLUDE PATTERN python EXCLUDE)
install(DIRECTORY ${GPUFIT_EARLIER_HEADERS}/ DESTINATION ${GPUFIT_HEADERS})
configure_package_config_file(cmake/${PROJECT_NAME}-config.cmake.in ${PROJECT_NAME}-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS GPUFIT_HEADERS)
write_basic_package_version_file(${PROJECT_NAME}-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/Cuda.cmake cmake/Models.cmake ${PROJECT_BINARY_DIR}/${PROJECT_NAME}-config.cmake
              ${PROJECT_BINARY_DIR}/${PROJECT_NAME}-config-version.cmake
        DESTINATION ${package_folder})

if(WIN32)
  set(CPACK_GENERATOR ZIP)
elseif(APPLE OR CMAKE_CROSSCOMPILING)
  set(CPACK_GENERATOR TGZ)
else()
  set(CPACK_GENERATOR DEB TGZ)
endif()
set(CPACK_PACKAGE_CONTACT "The gpufit developers")
set(CPACK_PACKAGE_DESCRIPTION "Fits and simulates thousands of replicates at once, with SIMD or CUDA.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, libexpat1-dev, libfmt-dev, \
libxsimd-dev, zlib1g-dev, r-base-core, r-cran-jsonlite")
include(CPack)
