// Replicate tables from individual fish, for any model whose data are counts of captures.
//
// A fish is a list of cells, one for each time it counts. An ageing draw shifts all its cells by
// the drawn age; a bootstrap takes a Poisson number of copies of each whole fish, with mean 1, so
// the number of fish varies as it would between surveys. The copies share the fish's drawn age.
#pragma once

#include <cstdint>

#include "models/core/random.hpp"
#include "models/resample/mixture.hpp"

namespace gpufish::resample {

struct FishPlan {
  int fish = 0;

  int cells = 0;  // wide enough for any shift: cells that no datum names are left out
  int data_size = 0;
  bool bootstrap = false;
  // The key is an alias table (Walker 1977) with 2^key_bits entries a row. An entry holds a
  // threshold in its high bits and the alias in its low bits. With no bits there is no shift.
  int key_bits = 0;
  int key_ages = 1;  // every drawn age is below this
  const std::uint32_t* key = nullptr;
  const std::int32_t* key_row = nullptr;      // [fish] its first entry in `key`, or its mixture row
  const std::int32_t* own_density = nullptr;  // [fish] with a mixture, that of its exact length
  const std::int32_t* first_cell = nullptr;   // [fish]
  const std::int32_t* later_begin = nullptr;  // [fish + 1]
  const std::int32_t* later_cell = nullptr;   // [later capture]
  const std::int32_t* data_cell = nullptr;    // [datum]
  Mixture mixture;                            // if it has rows, it replaces the key

  GPUFISH_HD bool refits_key() const { return mixture.rows > 0; }
  GPUFISH_HD std::uint32_t key_mask() const { return (1U << key_bits) - 1U; }

  // Four items share a random block. Among each 256, block b serves items 2b and 2b + 1 of either
  // half, so SIMD code can store its words without shuffling. An item is a fish, or for the ages of
  // a fixed key, a pair of fish.
  static constexpr int kBlocksAtOnce = 64;
  static constexpr int kWordsAtOnce = 4 * kBlocksAtOnce;
  GPUFISH_HD int blocks() const {
    return (fish + 4 * kBlocksAtOnce - 1) / (4 * kBlocksAtOnce) * kBlocksAtOnce;
  }
  GPUFISH_HD static int item(int block, int word) {
    const int within = block % kBlocksAtOnce;
    return 4 * (block - within) + 2 * within + word % 2 + (word / 2) * 2 * kBlocksAtOnce;
  }
  GPUFISH_HD static std::uint32_t word_of(const StreamKey& stream, int item) {
    const int within = item % kWordsAtOnce;
    return random_words(stream, (item - within) / 4 + within % (2 * kBlocksAtOnce) / 2)
        .word[within % 2 + within / (2 * kBlocksAtOnce) * 2];
  }
};

// The word's low bits chose the entry; its high bits choose between that age and the alias.
GPUFISH_HD inline std::uint32_t alias_age(std::uint32_t entry, std::uint32_t word,
                                          std::uint32_t mask) {
  return ((word | mask) < (entry & ~mask) ? word : entry) & mask;
}

// Inverts the Poisson distribution of mean 1, whose cumulative shares of 2^32 these are.
// `Word` is 32 bits without a sign, or a vector of such.
template <class Word>
GPUFISH_HD Word draw_copies(const Word& word) {
  constexpr std::uint32_t kCumulative[] = {1580030169U, 3160060337U, 3950075422U, 4213413783U,
                                           4279248374U, 4292415292U, 4294609778U, 4294923276U,
                                           4294962463U, 4294966817U, 4294967253U, 4294967292U};
  Word copies{};
  GPUFISH_UNROLL
  for (const std::uint32_t threshold : kCumulative)
    copies = word >= threshold ? copies + 1U : copies;
  return copies;
}

GPUFISH_HD inline std::uint32_t half_of(std::uint32_t word, int fish) {
  return word >> (fish % 2 * 16) & 0xffffU;
}

// Sixteen bits choose the entry and nearly always the age. The rest are drawn only on a tie.
GPUFISH_HD inline int draw_key_age(const FishPlan& plan, const StreamKey& stream, int fish,
                                   std::uint32_t half) {
  const std::uint32_t mask = plan.key_mask();
  const std::uint32_t entry = plan.key[plan.key_row[fish] + static_cast<std::int32_t>(half & mask)];
  const std::uint32_t top = entry >> 16;
  if ((half ^ top) > mask) return static_cast<int>((half < top ? half : entry) & mask);
  const std::uint32_t rest = random_words(stream, fish, 1).word[0] >> (16 - plan.key_bits);
  const std::uint32_t word = (half & ~mask) << 16 | (rest & ~mask) | (half & mask);
  return static_cast<int>(alias_age(entry, word, mask));
}

template <class Team>
GPUFISH_HD void count_fish(const Team& team, const FishPlan& plan, int fish, int age, int copies,
                           std::int32_t* counts) {
  team.add(counts[plan.first_cell[fish] + age], copies);
  const int end = plan.later_begin[fish + 1];
  for (int i = plan.later_begin[fish]; i < end; ++i) {
    team.add(counts[plan.later_cell[i] + age], copies);
  }
}

// Calls visit(fish, age_word, copies) for every fish of the replicate.
template <class Team, class Visit>
GPUFISH_HD void for_each_drawn_fish(const Team& team, const FishPlan& plan, std::uint64_t seed,
                                    std::uint32_t replicate, const Visit& visit) {
  team.for_each(plan.blocks(), [&](int block) {
    const auto ages = random_words({seed, replicate, Purpose::kAgeing}, block);
    const auto picks = plan.bootstrap ? random_words({seed, replicate, Purpose::kBootstrap}, block)
                                      : FourWords<std::uint32_t>{};
    for (int w = 0; w < 4; ++w) {
      const int copies = plan.bootstrap ? static_cast<int>(draw_copies(picks.word[w])) : 1;
      if (FishPlan::item(block, w) < plan.fish && copies > 0)
        visit(FishPlan::item(block, w), ages.word[w], copies);
    }
  });
}

// The replicate's fish in each of the mixture's rows.
template <class Team>
GPUFISH_HD void count_rows(const Team& team, const FishPlan& plan, std::uint64_t seed,
                           std::uint32_t replicate, std::int32_t* counts) {
  team.for_each(plan.mixture.rows, [&](int row) { counts[row] = 0; });
  for_each_drawn_fish(team, plan, seed, replicate, [&](int fish, std::uint32_t, int copies) {
    team.add(counts[plan.key_row[fish]], copies);
  });
}

GPUFISH_HD inline int counts_size(const FishPlan& plan) {
  return plan.cells > plan.mixture.rows ? plan.cells : plan.mixture.rows;
}

// `counts` holds counts_size(plan) values and `scratch` plan.mixture.scratch_size().
template <class Team>
GPUFISH_HD void draw_tables(const Team& team, const FishPlan& plan, std::uint64_t seed,
                            std::uint32_t replicate, std::int32_t* counts, float* scratch,
                            double* data) {
  const MixtureState state(plan.mixture, scratch);
  const StreamKey ageing{seed, replicate, Purpose::kAgeing};
  if (plan.refits_key()) {
    count_rows(team, plan, seed, replicate, counts);
    team.for_each(plan.mixture.rows,
                  [&](int row) { state.fish[row] = static_cast<float>(counts[row]); });
    fit_mixture(team, plan.mixture, state);
  }
  team.for_each(plan.cells, [&](int cell) { counts[cell] = 0; });
  for_each_drawn_fish(
      team, plan, seed, replicate, [&](int fish, std::uint32_t age_word, int copies) {
        const int age = plan.refits_key()
                            ? draw_mixture_age(plan.mixture, state, plan.key_row[fish],
                                               plan.own_density[fish], age_word)
                            : draw_key_age(plan, ageing, fish,
                                           half_of(FishPlan::word_of(ageing, fish / 2), fish));
        count_fish(team, plan, fish, age, copies, counts);
      });
  team.for_each(plan.data_size, [&](int i) { data[i] = counts[plan.data_cell[i]]; });
}

}  // namespace gpufish::resample
