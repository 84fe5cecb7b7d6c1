// A thread block as a team (models/core/team.hpp). `Block` is the card's, or the tests' host twin.
#pragma once

#include <cstddef>
#include <cstdint>

#include "models/core/number.hpp"

// A thread seldom has more than one item, so unrolling its loop only costs registers.
#ifdef __CUDA_ARCH__
#define GPUFISH_ROLLED _Pragma("unroll 1")
#else
#define GPUFISH_ROLLED
#endif

namespace gpufish::cuda {

inline constexpr std::size_t kLargestSum = 64;  // bytes

// Shared memory that a team needs for its sums, ahead of the kernel's workspace.
GPUFISH_HD constexpr std::size_t team_bytes(int threads) { return kLargestSum * threads; }

template <class Block>
class BlockTeam {
 public:
  GPUFISH_HD explicit BlockTeam(const Block& block) : block_(block) {}

  template <class Work>
  GPUFISH_HD void for_each(int count, const Work& work) const {
    GPUFISH_ROLLED
    for (int i = block_.thread(); i < count; i += block_.threads()) work(i);
    block_.barrier();
  }

  template <class Work>
  GPUFISH_HD void for_each(int rows, int columns, const Work& work) const {
    for_each(rows * columns, [&](int i) { work(i / columns, i % columns); });
  }

  // For light work, of which each thread has several items.
  template <class Work>
  GPUFISH_HD void for_each_of_many(int count, const Work& work) const {
    constexpr int kAtOnce = 4;
    const int threads = block_.threads();
    int i = block_.thread();
    GPUFISH_ROLLED
    for (const int whole = count - count % (kAtOnce * threads); i < whole; i += kAtOnce * threads) {
      GPUFISH_UNROLL
      for (int k = 0; k < kAtOnce; ++k) work(i + k * threads);
    }
    GPUFISH_ROLLED
    for (; i < count; i += threads) work(i);
    block_.barrier();
  }

  template <class Work>
  GPUFISH_HD void once(const Work& work) const {
    if (block_.thread() == 0) work();
    block_.barrier();
  }

  template <class Total, class Term>
  GPUFISH_HD Total sum(int count, const Term& term) const {
    Total mine{};
    GPUFISH_ROLLED
    for (int i = block_.thread(); i < count; i += block_.threads()) mine = mine + term(i);
    return total_of(block_, mine);
  }

  GPUFISH_HD static int add(std::int32_t& cell, int count) { return Block::add(cell, count); }

 private:
  // A tree in a fixed order, so a total does not depend on timing.
  template <class Total>
  GPUFISH_NOINLINE GPUFISH_HD static Total total_of(const Block block, const Total mine) {
    static_assert(sizeof(Total) <= kLargestSum);
    auto* partial = reinterpret_cast<Total*>(block.shared());
    const int me = block.thread();
    partial[me] = mine;
    block.barrier();
    for (int left = block.threads(); left > 1;) {
      const int kept = (left + 1) / 2;
      if (me + kept < left) partial[me] = partial[me] + partial[me + kept];
      block.barrier();
      left = kept;
    }
    const Total total = partial[0];
    block.barrier();  // before the next sum writes over it
    return total;
  }

  Block block_;
};

}  // namespace gpufish::cuda
