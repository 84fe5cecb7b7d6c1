// Device memory as host memory: this target sets Thrust's device system to C++.
#include "kernels/cuda/memory.cu"

// A request that is too large must fail as it would on a card, and not end the test. The sanitizers
// call these before they can check anything.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" [[gnu::no_sanitize_address]] const char* __asan_default_options() {
  return "allocator_may_return_null=1";
}
extern "C" [[gnu::no_sanitize_thread]] const char* __tsan_default_options() {
  return "allocator_may_return_null=1";
}
// NOLINTEND(readability-identifier-naming)
