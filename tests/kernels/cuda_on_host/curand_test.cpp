// On the card the words come from cuRAND. Its header also compiles for the host, so its generator
// can be compared with the one that the other back ends use.
#include <cuda_runtime.h>
#include <gtest/gtest.h>

#include <nv/target>
#include <random>

#define QUALIFIERS static inline
#include <curand_philox4x32_x.h>

#include "models/core/random.hpp"

namespace gpufish::test {
namespace {

TEST(Curand, GivesTheWordsOfTheHostGenerator) {
  std::mt19937 random(1);
  const auto word = [&] { return static_cast<std::uint32_t>(random()); };
  for (int trial = 0; trial < 1000; ++trial) {
    const uint4 counter{word(), word(), word(), static_cast<std::uint32_t>(Purpose::kBootstrap)};
    const uint2 key{word(), word()};
    const uint4 theirs = curand_Philox4x32_10(counter, key);
    const auto ours = random_words(
        {key.x | std::uint64_t{key.y} << 32, counter.z, Purpose::kBootstrap}, counter.x, counter.y);
    ASSERT_EQ(std::vector(ours.word, ours.word + 4),
              (std::vector{theirs.x, theirs.y, theirs.z, theirs.w}));
  }
}

}  // namespace
}  // namespace gpufish::test
