// The functions that are compiled once for each instruction set. The build hides every other symbol
// of those files, so that the linker cannot hand AVX-512 code to a caller on an older processor.
#pragma once

#include <cstdint>
#include <new>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/operation.hpp"
#include "models/resample/fish.hpp"

namespace gpufish::cpu {

inline constexpr std::size_t kAlignment = 64;

// Doubles in a pack.
constexpr int lanes_of(Backend backend) {
  if (backend == Backend::kAvx512) return 8;
  return backend == Backend::kAvx2 ? 4 : 2;
}

// Calls work.operator()<backend>() for a CPU back end.
template <class Work>
auto with_simd([[maybe_unused]] Backend backend, const Work& work) {
#ifdef __x86_64__
  if (backend == Backend::kAvx512) return work.template operator()<Backend::kAvx512>();
  if (backend == Backend::kAvx2) return work.template operator()<Backend::kAvx2>();
#endif
  return work.template operator()<Backend::kBaseline>();
}

template <class T>
struct AlignedAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): named by the standard

  AlignedAllocator() = default;
  template <class U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}
  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{kAlignment}));
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    ::operator delete (memory, std::align_val_t{kAlignment});
  }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

// Memory that resampling keeps between calls.
struct ResampleSpace {
  AlignedVector<std::uint32_t> age_words;
  AlignedVector<std::uint32_t> pick_words;
  AlignedVector<std::int32_t> ages;
  AlignedVector<float> mixtures;  // a replicate in each lane
  std::vector<float> mixture;     // one of them
};

namespace entry {

// Every array is aligned and interleaved: value i of lane l is at i * lanes + l.
template <class Model, Backend kBackend>
void run_pack(const Model& model, Operation operation, const double* inputs, const double* data,
              double* scratch, double* results);

// Counts the fish of up to 2 * lanes replicates into consecutive rows of `counts`, each
// resample::counts_size(plan) long.
template <Backend kBackend>
void count_replicates(const resample::FishPlan& plan, std::uint64_t seed,
                      const std::uint32_t* replicates, int count, ResampleSpace& space,
                      std::int32_t* counts);

}  // namespace entry
}  // namespace gpufish::cpu
