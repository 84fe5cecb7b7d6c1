// For a function of plain loops, which is then compiled for each width of vector. No product is
// fused and no sum reordered, so every processor gives the same bits.
#pragma once

#include <cstdlib>

// The choice among them needs glibc's loader.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define GPUFISH_CLONES [[gnu::target_clones("avx512f", "avx2", "default"), gnu::flatten]]
#else
#define GPUFISH_CLONES
#endif
