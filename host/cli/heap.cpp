#include "host/cli/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>

namespace gpufish {

void prepare_heap() {
#ifdef __GLIBC__
  // Freed memory is kept for reuse.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // So this block becomes the start of the heap, in huge pages where the kernel has them.
  constexpr std::size_t kHugePage = 2 << 20;
  constexpr std::size_t kBytes = 12 * kHugePage;
  void* block = std::aligned_alloc(kHugePage, kBytes);
  if (block != nullptr) madvise(block, kBytes, MADV_HUGEPAGE);
  std::free(block);
#endif
}

}  // namespace gpufish
