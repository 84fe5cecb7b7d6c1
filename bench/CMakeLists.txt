# cmake --build build --target floors && build/bench/floors
add_executable(floors EXCLUDE_FROM_ALL floors.cpp)
target_link_libraries(floors PRIVATE gpufish xsimd)
# It is tuned as the kernels are; the processor's own tuning can be several times slower.
target_compile_options(floors PRIVATE -march=native -mtune=skylake
  "$<$<CXX_COMPILER_ID:GNU>:-mmove-max=512;-mstore-max=512;-Wno-maybe-uninitialized;-Wno-uninitialized>")

# For bench/random_effects.py.
add_executable(effects EXCLUDE_FROM_ALL effects.cpp)
target_link_libraries(effects PRIVATE gpufish)
target_compile_definitions(effects PRIVATE GPUFISH_MAIN_effects)  # so that it is linted apart

# For bench/in_process.py.
add_executable(call_loop EXCLUDE_FROM_ALL call_loop.cpp)
target_link_libraries(call_loop PRIVATE gpufish)
target_compile_definitions(call_loop PRIVATE GPUFISH_MAIN_call_loop)
