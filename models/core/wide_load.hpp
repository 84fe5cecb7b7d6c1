// Neighbouring constants, which a card fetches in loads of up to 16 bytes and a processor reads
// where they lie.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

#ifdef __CUDA_ARCH__
template <int kCount, class T>
struct alignas(kCount * sizeof(T) < 16 ? kCount * sizeof(T) : 16) Neighbours {
  T values[kCount];
  __device__ T operator[](int i) const { return values[i]; }
};
#else
template <int kCount, class T>
using Neighbours = const T*;
#endif

// `first` must be aligned to the size of all the values, or to 16 bytes if that is less.
template <int kCount, class T>
GPUFISH_HD Neighbours<kCount, T> wide_load(const T* first) {
#ifdef __CUDA_ARCH__
  return *reinterpret_cast<const Neighbours<kCount, T>*>(first);
#else
  return first;
#endif
}

}  // namespace gpufish
