// Philox words in bulk.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>

#include "kernels/cpu/pack.hpp"
#include "models/core/random.hpp"

namespace gpufish::cpu {

// Several packs at once, since each round of one must wait for the round before.
struct WidePack {
  // As many as the registers hold.
  static constexpr int kPacks = kThisBackend == Backend::kAvx512 ? 4 : 2;
  std::array<WordPack, kPacks> packs;

  WidePack() = default;
  explicit WidePack(std::uint32_t x) { packs.fill(WordPack(x)); }

  template <class Work>
  static WidePack from(const Work& work) {
    WidePack result;
#pragma GCC unroll 4
    for (int i = 0; i < kPacks; ++i) result.packs[i] = work(i);
    return result;
  }
  friend WidePack operator^(const WidePack& x, const WidePack& y) {
    return from([&](int i) { return x.packs[i] ^ y.packs[i]; });
  }
  friend WidePack operator>>(const WidePack& x, int bits) {
    return from([&](int i) { return x.packs[i] >> bits; });
  }
  friend WidePack multiply_low_halves(const WidePack& x, const WidePack& y) {
    return from([&](int i) { return multiply_low_halves(x.packs[i], y.packs[i]); });
  }
};

// The words of `blocks` blocks from `first`, a whole number of WidePacks. Words 0 and 1 of the b-th
// go to words[2b] and [2b + 1], and words 2 and 3 likewise to the second half of `words`.
[[gnu::flatten, gnu::noinline]] inline void fill_words(const StreamKey key, int first, int blocks,
                                                       std::uint32_t* words) {
  using Register = WordPack::Register;
  constexpr int kLanes = Register::size;
  const auto store = [](const WordPack& even, const WordPack& odd, std::uint32_t* to) {
    const Register pairs = (even.lanes & Register(0xffffffffU)) | (odd.lanes << 32);
    pairs.store_unaligned(reinterpret_cast<std::uint64_t*>(to));
  };
  std::array<std::uint64_t, kLanes> ramp{};
  std::iota(ramp.begin(), ramp.end(), 0);
  const Register lanes = Register::load_unaligned(ramp.data());

  for (int block = 0; block < blocks; block += WidePack::kPacks * kLanes) {
    const WidePack items = WidePack::from(
        [&](int i) { return WordPack(lanes + Register(first + block + i * kLanes)); });
    const auto drawn = philox_rounds(philox_counter(key, items, WidePack(0U)), key.seed);
#pragma GCC unroll 4
    for (int i = 0; i < WidePack::kPacks; ++i) {
      const int at = 2 * (block + i * kLanes);
      store(drawn.word[0].packs[i], drawn.word[1].packs[i], words + at);
      store(drawn.word[2].packs[i], drawn.word[3].packs[i], words + 2 * blocks + at);
    }
  }
}

}  // namespace gpufish::cpu
