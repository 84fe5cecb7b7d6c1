// A thread block as a team (models/core/team.hpp). `Block` is the card's, or the tests' host twin.
#pragma once

#include <cstddef>
#include <cstdint>

#include "models/core/number.hpp"

namespace gpufish::cuda {

inline constexpr std::size_t kLargestSum = 64;  // bytes

// Shared memory that a team keeps for itself, ahead of the kernel's workspace.
GPUFISH_HD constexpr std::size_t team_bytes(int threads) { return kLargestSum * threads; }

template <class Block>
class BlockTeam {
 public:
  GPUFISH_HD explicit BlockTeam(const Block& block) : block_(block) {}

  GPUFISH_HD int index() const { return block_.index(); }
  GPUFISH_HD std::byte* workspace() const { return block_.shared() + team_bytes(block_.threads()); }

  template <class Work>
  GPUFISH_HD void for_each(int count, const Work& work) const {
    for (int i = block_.thread(); i < count; i += block_.threads()) work(i);
    block_.barrier();
  }

  template <class Work>
  GPUFISH_HD void once(const Work& work) const {
    if (block_.thread() == 0) work();
    block_.barrier();
  }

  // A tree in a fixed order, so a total does not depend on timing.
  template <class Total, class Term>
  GPUFISH_HD Total sum(int count, const Term& term) const {
    static_assert(sizeof(Total) <= kLargestSum);
    auto* partial = reinterpret_cast<Total*>(block_.shared());
    const int me = block_.thread();
    Total mine{};
    for (int i = me; i < count; i += block_.threads()) mine = mine + term(i);
    partial[me] = mine;
    block_.barrier();
    for (int left = block_.threads(); left > 1;) {
      const int kept = (left + 1) / 2;
      if (me + kept < left) partial[me] = partial[me] + partial[me + kept];
      block_.barrier();
      left = kept;
    }
    const Total total = partial[0];
    block_.barrier();  // before the next sum writes over it
    return total;
  }

  GPUFISH_HD static int add(std::int32_t& cell, int count) { return Block::add(cell, count); }

 private:
  Block block_;
};

}  // namespace gpufish::cuda
