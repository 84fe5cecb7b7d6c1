# cmake --build build --target floors && build/bench/floors
add_executable(floors EXCLUDE_FROM_ALL floors.cpp)
target_link_libraries(floors PRIVATE gpufish_options ${SLEEF_LIBRARY})
target_include_directories(floors SYSTEM PRIVATE ${xsimd_INCLUDE_DIRS})
target_compile_options(floors PRIVATE -march=native
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
