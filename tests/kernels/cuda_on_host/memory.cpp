// Device memory as host memory: this target sets Thrust's device system to C++.
#include "kernels/cuda/memory.cu"

// A request that is too large must fail as it would on a card, and not end the test.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" const char* __asan_default_options() { return "allocator_may_return_null=1"; }
extern "C" const char* __tsan_default_options() { return __asan_default_options(); }
// NOLINTEND(readability-identifier-naming)
