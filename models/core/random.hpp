// Counter-based random numbers: Philox4x32-10 (Salmon and others 2011). A draw is a pure function
// of seed, replicate, purpose and item, so it cannot depend on threads, batches or back end.
#pragma once

#include <cstdint>

#include "models/core/number.hpp"

#ifdef __CUDACC__
#include <curand_kernel.h>
#endif

namespace gpufish {

// These values are part of every seed's meaning: add to them, and never renumber.
enum class Purpose : std::uint32_t {
  kAgeing = 1,
  kBootstrap = 2,
  kParametric = 3,
  kStart = 4,
  kChain = 5,
  kFish = 6,
  kFishStep = 7,
  kEnvironment = 8,
  kRefits = 9,
};

struct StreamKey {
  std::uint64_t seed;
  std::uint32_t replicate;
  Purpose purpose;
};

template <class Word>
struct FourWords {
  Word word[4];
};

GPUFISH_HD inline std::uint64_t multiply_low_halves(std::uint64_t x, std::uint64_t y) {
  return (x & 0xffffffffU) * (y & 0xffffffffU);
}

// `Wide` is a 64-bit integer or a pack of them. Each holds one word in its low half, and its high
// half is junk, which spares SIMD code the masking.
template <class Wide>
GPUFISH_HD FourWords<Wide> philox_rounds(FourWords<Wide> counter, std::uint64_t seed) {
  auto key_low = static_cast<std::uint32_t>(seed);
  auto key_high = static_cast<std::uint32_t>(seed >> 32);
  GPUFISH_UNROLL
  for (int round = 0; round < 10; ++round) {
    const Wide first = multiply_low_halves(counter.word[0], Wide(0xD2511F53U));
    const Wide second = multiply_low_halves(counter.word[2], Wide(0xCD9E8D57U));
    counter = {{(second >> 32) ^ counter.word[1] ^ Wide(key_low), second,
                (first >> 32) ^ counter.word[3] ^ Wide(key_high), first}};
    key_low += 0x9E3779B9U;
    key_high += 0xBB67AE85U;
  }
  return counter;
}

template <class Wide>
GPUFISH_HD FourWords<Wide> philox_counter(const StreamKey& key, const Wide& item,
                                          const Wide& step) {
  return {{item, step, Wide(key.replicate), Wide(static_cast<std::uint32_t>(key.purpose))}};
}

GPUFISH_HD inline FourWords<std::uint32_t> random_words(const StreamKey& key, std::uint32_t item,
                                                        std::uint32_t step = 0) {
#ifdef __CUDA_ARCH__
  const auto counter = philox_counter(key, item, step);
  const uint4 words = curand_Philox4x32_10(
      make_uint4(counter.word[0], counter.word[1], counter.word[2], counter.word[3]),
      make_uint2(static_cast<std::uint32_t>(key.seed), static_cast<std::uint32_t>(key.seed >> 32)));
  return {{words.x, words.y, words.z, words.w}};
#else
  const auto wide = philox_rounds(philox_counter<std::uint64_t>(key, item, step), key.seed);
  return {{static_cast<std::uint32_t>(wide.word[0]), static_cast<std::uint32_t>(wide.word[1]),
           static_cast<std::uint32_t>(wide.word[2]), static_cast<std::uint32_t>(wide.word[3])}};
#endif
}

// Strictly between 0 and 1.
template <class Real>
GPUFISH_HD Real unit_interval(const Real& word) {
  return (word + 0.5) * 0x1p-32;
}

// From two uniform draws (Box and Muller 1958).
template <class Real>
GPUFISH_HD Real normal_from(const Real& first, const Real& second) {
  return sqrt(-2.0 * log(first)) * cos(6.283185307179586477 * second);
}

// As many draws as one item needs, in sequence.
class RandomStream {
 public:
  GPUFISH_HD RandomStream(const StreamKey& key, std::uint32_t item) : key_(key), item_(item) {}

  GPUFISH_HD double uniform() {
    if (used_ == 4) {
      words_ = random_words(key_, item_, step_++);
      used_ = 0;
    }
    return unit_interval(static_cast<double>(words_.word[used_++]));
  }

  GPUFISH_HD double normal() {
    const double first = uniform();
    return normal_from(first, uniform());
  }

 private:
  StreamKey key_;
  std::uint32_t item_;
  std::uint32_t step_ = 0;
  FourWords<std::uint32_t> words_{};
  int used_ = 4;
};

}  // namespace gpufish
