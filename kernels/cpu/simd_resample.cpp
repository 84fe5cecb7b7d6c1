// Resampling on the CPU, compiled once for each instruction set. It counts the same fish as
// resample::draw_tables, in passes that suit SIMD: all the random words, all the ages, the counts.
#include <algorithm>
#include <array>
#include <numeric>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

namespace gpufish::cpu {
namespace {

using resample::FishPlan;
using resample::MixtureState;

constexpr int kWordLanes = WordPack::Register::size;
constexpr int kFloatLanes = FloatPack::Register::size;
static_assert(kFloatLanes == 2 * lanes_of(kThisBackend));

void store_pairs(const WordPack& even, const WordPack& odd, std::uint32_t* words) {
  const WordPack::Register pairs =
      (even.lanes & WordPack::Register(0xffffffffU)) | (odd.lanes << 32);
  pairs.store_unaligned(reinterpret_cast<std::uint64_t*>(words));
}

// Word i is for item i of the plan.
[[gnu::flatten]] void fill_words(const FishPlan& plan, const StreamKey key,
                                 AlignedVector<std::uint32_t>& words) {
  const int blocks = plan.blocks();
  words.resize(4 * static_cast<std::size_t>(blocks));
  std::uint32_t* first_half = words.data();
  std::uint32_t* second_half = first_half + plan.item(0, 2);

  std::array<std::uint64_t, kWordLanes> ramp{};
  std::iota(ramp.begin(), ramp.end(), 0);
  auto items = WordPack::Register::load_unaligned(ramp.data());
  int block = 0;
  for (; block + kWordLanes <= blocks; block += kWordLanes) {
    const auto drawn = philox_rounds(philox_counter(key, WordPack(items), WordPack(0U)), key.seed);
    store_pairs(drawn.word[0], drawn.word[1], first_half + 2 * block);
    store_pairs(drawn.word[2], drawn.word[3], second_half + 2 * block);
    items += WordPack::Register(kWordLanes);
  }
  for (; block < blocks; ++block) {
    const auto drawn = random_words(key, block);
    for (int w = 0; w < 4; ++w) words[plan.item(block, w)] = drawn.word[w];
  }
}

// Every fish once, so the loops have no branches.
void count_all_fish(const FishPlan plan, ResampleSpace& space, std::int32_t* __restrict counts) {
  space.ages.resize(plan.fish);
  std::int32_t* __restrict ages = space.ages.data();
  const std::uint32_t* words = space.age_words.data();
#pragma GCC ivdep
  for (int f = 0; f < plan.fish; ++f) {
    ages[f] = resample::draw_key_age(plan.key, plan.key_mask(), plan.key_row[f], words[f]);
  }
#pragma GCC unroll 4
  for (int f = 0; f < plan.fish; ++f) ++counts[plan.first_cell[f] + ages[f]];
#pragma GCC unroll 4
  for (int i = 0; i < plan.later_captures; ++i) {
    ++counts[plan.later_cell[i] + ages[plan.later_fish[i]]];
  }
}

void count_picked_fish(const FishPlan plan, ResampleSpace& space, std::int32_t* __restrict counts) {
  const MixtureState<float> state(plan.mixture, space.mixture.data());
  for (int i = 0; i < plan.fish; ++i) {
    const int fish = plan.bootstrap ? resample::draw_fish(plan.fish, space.pick_words[i]) : i;
    resample::count_fish(SerialTeam{}, plan, state, fish, space.age_words[i], counts);
  }
}

[[gnu::flatten]] void fit_mixtures(const FishPlan plan, std::uint64_t seed,
                                   const std::uint32_t* replicates, int count,
                                   ResampleSpace& space) {
  space.mixtures.assign(static_cast<std::size_t>(plan.mixture.scratch_size()) * kFloatLanes, 0.0F);
  for (int lane = 0; lane < count; ++lane) {
    fill_words(plan, {seed, replicates[lane], Purpose::kBootstrap}, space.pick_words);
    for (int i = 0; i < plan.fish; ++i) {
      const int fish = plan.bootstrap ? resample::draw_fish(plan.fish, space.pick_words[i]) : i;
      space.mixtures[plan.key_row[fish] * kFloatLanes + lane] += 1.0F;
    }
  }
  auto* packs = reinterpret_cast<FloatPack*>(space.mixtures.data());
  resample::fit_mixture(SerialTeam{}, plan.mixture, MixtureState<FloatPack>(plan.mixture, packs));
}

}  // namespace

template <Backend kBackend>
void entry::count_replicates(const FishPlan& plan, std::uint64_t seed,
                             const std::uint32_t* replicates, int count, ResampleSpace& space,
                             std::int32_t* counts) {
  if (plan.refits_key()) fit_mixtures(plan, seed, replicates, count, space);
  space.mixture.resize(plan.mixture.scratch_size());
  for (int lane = 0; lane < count; ++lane, counts += resample::counts_size(plan)) {
    for (std::size_t i = 0; i < space.mixture.size(); ++i) {
      space.mixture[i] = space.mixtures[i * kFloatLanes + lane];
    }
    std::fill_n(counts, plan.cells, 0);
    fill_words(plan, {seed, replicates[lane], Purpose::kAgeing}, space.age_words);
    if (plan.bootstrap) {
      fill_words(plan, {seed, replicates[lane], Purpose::kBootstrap}, space.pick_words);
    }
    if (plan.bootstrap || plan.refits_key()) {
      count_picked_fish(plan, space, counts);
    } else {
      count_all_fish(plan, space, counts);
    }
  }
}

template void entry::count_replicates<kThisBackend>(const FishPlan&, std::uint64_t,
                                                    const std::uint32_t*, int, ResampleSpace&,
                                                    std::int32_t*);

}  // namespace gpufish::cpu
