# Writes r/Makevars, with which R compiles its own part of the package and links it to this build.

set(libraries $<TARGET_FILE:gpufish> $<TARGET_FILE:gpufish_kernels> ${EXPAT_LIBRARIES} ${ZLIB_LIBRARIES}
    ${GPUFIT_CUDART})
list(JOIN libraries [[" "]] libraries)
# It needs the very fmt that the library has, and no other header from that folder.
file(COPY ${GPUFIT_fmt_format_h}/fmt/ DESTINATION ${PROJECT_BINARY_DIR}/r/fmt)
file(GENERATE OUTPUT r/Makevars CONTENT "CXX_STD = CXX20
PKG_CPPFLAGS = -I\"${PROJECT_SOURCE_DIR}\" -I\"${PROJECT_BINARY_DIR}/r\" -DFMT_HEADER_ONLY=1
PKG_CXXFLAGS = $(CXX_VISIBILITY)
PKG_LIBS = \"${libraries}\" $<$<BOOL:${GPUFIT_WITH_CUDA}>:-lrt -ldl> -pthread
")
