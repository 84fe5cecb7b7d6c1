// Counter-based random numbers: Philox4x32-10 (Salmon and others 2011). A draw is a pure function
// of seed, replicate, purpose and item, so it cannot depend on threads, batches or back end.
#pragma once

#include <cstdint>

#include "models/core/number.hpp"

#ifdef __CUDACC__
// The generator alone: curand_kernel.h would add 1 MB of other generators' tables to each module.
#include <cuda_runtime.h>
#include <curand_philox4x32_x.h>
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
  kFuture = 10,
  kUncaught = 11,
  kEffects = 12,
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

inline constexpr int kPhiloxRounds = 10;

// `half` is 0 or 1.
GPUFISH_HD inline std::uint32_t philox_key(std::uint64_t seed, std::uint32_t round, int half) {
  return static_cast<std::uint32_t>(seed >> (32 * half)) +
         round * (half == 0 ? 0x9E3779B9U : 0xBB67AE85U);
}

// `Wide` is a 64-bit integer or a pack of them. Each holds one word in its low half, and its high
// half is junk, which spares SIMD code the masking.
template <class Wide>
GPUFISH_HD FourWords<Wide> philox_round(const FourWords<Wide>& counter, const Wide& key_low,
                                        const Wide& key_high) {
  const Wide first = multiply_low_halves(counter.word[0], Wide(0xD2511F53U));
  const Wide second = multiply_low_halves(counter.word[2], Wide(0xCD9E8D57U));
  return {{(second >> 32) ^ (counter.word[1] ^ key_low), second,
           (first >> 32) ^ (counter.word[3] ^ key_high), first}};
}

template <class Wide>
GPUFISH_HD FourWords<Wide> philox_rounds(FourWords<Wide> counter, std::uint64_t seed) {
  GPUFISH_UNROLL
  for (int round = 0; round < kPhiloxRounds; ++round)
    counter =
        philox_round(counter, Wide(philox_key(seed, round, 0)), Wide(philox_key(seed, round, 1)));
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

// The normal quantile of a uniform draw, by Giles's (2011) polynomials for the inverse error
// function. It is good to 1e-6 within five standard deviations, and takes one draw and one
// logarithm where Box and Muller's method takes two draws, a root and a cosine as well.
// SIMD code takes the logarithm apart, in bulk.
template <class Real>
GPUFISH_HD Real normal_argument(const Real& uniform) {
  return 4.0 * uniform * (1.0 - uniform);
}

template <class Real>
GPUFISH_HD Real normal_from(const Real& uniform, const Real& log_argument) {
  // Estrin's scheme, whose chain of dependent steps is half as long as Horner's.
  const auto polynomial = [](const Real& x, const double(&c)[9]) {
    const Real x2 = x * x;
    const Real x4 = x2 * x2;
    const Real low = (c[8] + c[7] * x) + (c[6] + c[5] * x) * x2;
    const Real high = (c[4] + c[3] * x) + (c[2] + c[1] * x) * x2;
    return low + (high + c[0] * x4) * x4;
  };
  const Real w = -log_argument;
  Real ratio =
      polynomial(w - 2.5, {2.81022636e-08, 3.43273939e-07, -3.5233877e-06, -4.39150654e-06,
                           0.00021858087, -0.00125372503, -0.00417768164, 0.246640727, 1.50140941});
  if (any(w > 5.0)) {
    const Real tail = polynomial(
        sqrt(w) - 3.0, {-0.000200214257, 0.000100950558, 0.00134934322, -0.00367342844,
                        0.00573950773, -0.0076224613, 0.00943887047, 1.00167406, 2.83297682});
    ratio = select(w > 5.0, tail, ratio);
  }
  return ratio * (uniform - 0.5) * 2.8284271247461900976;
}

template <class Real>
GPUFISH_HD Real normal_from(const Real& uniform) {
  return normal_from(uniform, log(normal_argument(uniform)));
}

// As many draws as one item needs, in sequence.
class RandomStream {
 public:
  GPUFISH_HD RandomStream(const StreamKey& key, std::uint32_t item) : key_(key), item_(item) {}
  // As it is after `position` uniform draws.
  GPUFISH_HD RandomStream(const StreamKey& key, std::uint32_t item, std::uint32_t position)
      : key_(key), item_(item), step_(position / 4) {
    for (std::uint32_t i = 0; i < position % 4; ++i) uniform();
  }

  GPUFISH_HD std::uint32_t position() const { return 4 * step_ - (4 - used_); }

  GPUFISH_HD double uniform() {
    if (used_ == 4) {
      words_ = random_words(key_, item_, step_++);
      used_ = 0;
    }
    return unit_interval(static_cast<double>(words_.word[used_++]));
  }

  GPUFISH_HD double normal() { return normal_from(uniform()); }

 private:
  StreamKey key_;
  std::uint32_t item_;
  std::uint32_t step_ = 0;
  FourWords<std::uint32_t> words_{};
  int used_ = 4;
};

}  // namespace gpufish
