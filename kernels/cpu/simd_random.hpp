// Philox words in bulk.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>

#include "kernels/cpu/pack.hpp"
#include "models/core/random.hpp"

namespace gpufish::cpu {

inline constexpr int kLanes = Pack::Register::size;

// Several packs go through the rounds together, since each round of one must wait for the last.
class Philox {
 public:
  // As many as the registers hold.
  static constexpr int kPacks = kThisBackend == Backend::kAvx512 ? 4 : 2;
  static constexpr int kBlocks = kPacks * WordPack::Register::size;

  explicit Philox(std::uint64_t seed) {
    for (int round = 0; round < kPhiloxRounds; ++round)
      keys_[round] = {WordPack(philox_key(seed, round, 0)), WordPack(philox_key(seed, round, 1))};
  }

  // counter(k) is that of the k-th pack.
  template <std::size_t kCount = kPacks, class Counter>
  std::array<FourWords<WordPack>, kCount> blocks(const Counter& counter) const {
    std::array<FourWords<WordPack>, kCount> blocks;
#pragma GCC unroll 16
    for (int round = 0; round < kPhiloxRounds; ++round) {
#pragma GCC unroll 4
      for (int k = 0; k < int{kCount}; ++k) {
        blocks[k] =
            philox_round(round == 0 ? counter(k) : blocks[k], keys_[round][0], keys_[round][1]);
        if (round > 0) keep_in_order(blocks[k]);
      }
    }
    return blocks;
  }

 private:
  // With only sixteen registers, the order that the compiler would choose takes half as long again.
  static void keep_in_order([[maybe_unused]] const FourWords<WordPack>& block) {
#if defined(__SSE2__) && !defined(__AVX512F__)
    using Raw = WordPack::Register::register_type;
    asm volatile("" : : "x"(Raw(block.word[0].lanes)), "x"(Raw(block.word[2].lanes)));
#endif
  }

  std::array<std::array<WordPack, 2>, kPhiloxRounds> keys_;
};

inline WordPack::Register side_by_side(const WordPack& even, const WordPack& odd) {
#ifdef __AVX512F__
  return _mm512_mask_shuffle_epi32(even.lanes, 0xaaaa, odd.lanes, _MM_PERM_CCAA);
#else
  return (even.lanes & WordPack::Register(0xffffffffU)) | (odd.lanes << 32);
#endif
}

// The words of `blocks` blocks from `first`, a multiple of Philox::kBlocks. Words 0 and 1 of the
// b-th go to words[2b] and [2b + 1], and words 2 and 3 likewise to the second half of `words`.
[[gnu::flatten, gnu::noinline]] inline void fill_words(const Philox& philox, const StreamKey key,
                                                       int first, int blocks,
                                                       std::uint32_t* words) {
  using Register = WordPack::Register;
  const auto store = [](const WordPack& even, const WordPack& odd, std::uint32_t* to) {
    side_by_side(even, odd).store_unaligned(reinterpret_cast<std::uint64_t*>(to));
  };
  std::array<std::uint64_t, kLanes> ramp{};
  std::iota(ramp.begin(), ramp.end(), 0);
  Register items = Register::load_unaligned(ramp.data()) + Register(first);

  for (int block = 0; block < blocks;
       block += Philox::kBlocks, items += Register(Philox::kBlocks)) {
    const auto drawn = philox.blocks([&](int k) {
      return philox_counter(key, WordPack(items + Register(k * kLanes)), WordPack(0U));
    });
#pragma GCC unroll 4
    for (int k = 0; k < Philox::kPacks; ++k) {
      const int at = 2 * (block + k * kLanes);
      store(drawn[k].word[0], drawn[k].word[1], words + at);
      store(drawn[k].word[2], drawn[k].word[3], words + 2 * blocks + at);
    }
  }
}

}  // namespace gpufish::cpu
