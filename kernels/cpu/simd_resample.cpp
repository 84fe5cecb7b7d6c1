// Resampling on the CPU, compiled once for each instruction set. It counts the same fish as
// resample::draw_tables, in passes that suit SIMD: all the random words, all the ages, the counts.
#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "kernels/cpu/age_histogram.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/key_ages.hpp"
#include "kernels/cpu/simd_random.hpp"

namespace gpufish::cpu {
namespace {

using resample::FishPlan;
using resample::MixtureState;

constexpr int kFloatLanes = FloatPack::Register::size;
static_assert(kFloatLanes == 2 * kLanes);

// Word i is for item i of the plan.
void draw_words(const FishPlan& plan, const StreamKey& key, AlignedVector<std::uint32_t>& words) {
  words.resize(4 * static_cast<std::size_t>(plan.blocks()));
  const Philox philox(key.seed);
  for (int block = 0; block < plan.blocks(); block += FishPlan::kBlocksAtOnce) {
    fill_words(philox, key, block, FishPlan::kBlocksAtOnce, &words[plan.item(block, 0)]);
  }
}

// Every fish once, for a pack of replicates.
[[gnu::flatten]] void count_all_fish(FishPlan plan, const ResampleCall call, ResampleSpace& space) {
  using Lanes = AgeHistogram::Lanes;
  plan.key_row = space.key_row.data();
  const Philox philox(call.seed);
  auto* ages = reinterpret_cast<PackAges*>(space.ages.data());
  for (int first = 0; first < plan.fish; first += kChunk) {
    alignas(kAlignment) std::array<std::uint32_t, std::size_t{kLanes} * kChunk> words;
    for (int lane = 0; lane < kLanes; ++lane) {
      const StreamKey key{call.seed, call.replicates[lane < call.count ? lane : 0],
                          Purpose::kAgeing};
      fill_words(philox, key, first / 4, FishPlan::kBlocksAtOnce, &words[lane * kChunk]);
    }
    draw_ages(plan, space, first, words.data(), ages);
  }
  ages[plan.fish] = 0;  // the lists' padding

  space.lane_counts.assign(static_cast<std::size_t>(plan.cells + 64) * kLanes, 0);
  auto* counts = reinterpret_cast<Lanes*>(space.lane_counts.data());
  AgeHistogram histogram(ages);
  for (const CellList& list : space.lists) {
    histogram.add(&space.listed_fish[list.first], list.count, list.cell - list.histogram_cell);
    if (list.ends_histogram) histogram.empty_into(counts + list.histogram_cell);
    counts[list.cell] -= static_cast<std::uint64_t>(list.padding);
  }
  const bool whole_pack = call.count == kLanes &&
                          call.targets[kLanes - 1] == call.targets[0] + kLanes - 1 &&
                          std::is_sorted(call.targets, call.targets + kLanes);
  for (int i = 0; i < plan.data_size; ++i) {
    // A count is below 2^52, so it can be or-ed into the mantissa of 2^52.
    const Pack values =
        std::bit_cast<Pack>(counts[plan.data_cell[i]] | std::bit_cast<std::uint64_t>(0x1p52)) -
        0x1p52;
    if (whole_pack) {
      values.lanes.store_unaligned(call.targets[0] + i * kLanes);
      continue;
    }
    const auto each = std::bit_cast<std::array<double, kLanes>>(values);
    for (int lane = 0; lane < call.count; ++lane) call.targets[lane][i * kLanes] = each[lane];
  }
}

// How often each fish is in a replicate.
[[gnu::flatten]] void count_copies(const FishPlan& plan, const ResampleCall& call, int lane,
                                   ResampleSpace& space) {
  using Words [[gnu::vector_size(sizeof(Pack))]] = std::uint32_t;
  space.copies.assign(4 * static_cast<std::size_t>(plan.blocks()), 1);
  if (!plan.bootstrap) return;
  draw_words(plan, {call.seed, call.replicates[lane], Purpose::kBootstrap}, space.words);
  const auto* words = reinterpret_cast<const Words*>(space.words.data());
  auto* copies = reinterpret_cast<Words*>(space.copies.data());
  for (int i = 0; i < 4 * plan.blocks() / kFloatLanes; ++i)
    copies[i] = resample::draw_copies(words[i]);
}

[[gnu::flatten]] void fit_pack(const resample::Mixture mixture, float* scratch) {
  resample::fit_mixture(SerialTeam{}, mixture,
                        MixtureState(mixture, reinterpret_cast<FloatPack*>(scratch)));
}

void fit_mixtures(const FishPlan plan, const ResampleCall& call, ResampleSpace& space) {
  space.mixtures.assign(static_cast<std::size_t>(plan.mixture.scratch_size()) * kFloatLanes, 0.0F);
  for (int lane = 0; lane < call.count; ++lane) {
    count_copies(plan, call, lane, space);
    space.counts.assign(plan.mixture.rows, 0);
    for (int f = 0; f < plan.fish; ++f)
      space.counts[plan.key_row[f]] += static_cast<int>(space.copies[f]);
    for (int row = 0; row < plan.mixture.rows; ++row) {
      space.mixtures[row * kFloatLanes + lane] = static_cast<float>(space.counts[row]);
    }
  }
  fit_pack(plan.mixture, space.mixtures.data());
}

// The ages of resample::draw_mixture_age, a replicate in each lane. A row's sums only rise, so an
// age is the count of those that its target reaches; and neighbouring fish mostly share their row.
[[gnu::flatten]] void draw_mixture_ages(const FishPlan plan, const ResampleCall& call,
                                        ResampleSpace& space) {
  using Floats [[gnu::vector_size(sizeof(Pack))]] = float;
  using Counts [[gnu::vector_size(sizeof(Pack))]] = std::int32_t;
  const resample::Mixture& mixture = plan.mixture;
  const MixtureState state(mixture, reinterpret_cast<FloatPack*>(space.mixtures.data()));
  space.running.resize(static_cast<std::size_t>(mixture.ages) * kFloatLanes);
  space.mixture_ages.resize(static_cast<std::size_t>(plan.fish) * kFloatLanes);
  auto* running = reinterpret_cast<Floats*>(space.running.data());
  std::uint8_t* __restrict ages = space.mixture_ages.data();
  alignas(kAlignment) std::array<std::uint32_t, kChunk> words;
  std::array<Floats, kChunk> shares{};
  const Philox philox(call.seed);
  for (int f = 0; f < plan.fish; ++f) {
    for (int lane = 0; f % kChunk == 0 && lane < call.count; ++lane) {
      fill_words(philox, {call.seed, call.replicates[lane], Purpose::kAgeing}, f / 4,
                 FishPlan::kBlocksAtOnce, words.data());
      for (int i = 0; i < kChunk; ++i) shares[i][lane] = resample::float_share(words[i]);
    }
    const int row = plan.key_row[f];
    if (f == 0 || row != plan.key_row[f - 1]) {
      resample::walk_ages(mixture, state, row, [&](int a, const FloatPack& sum) {
        running[a] = std::bit_cast<Floats>(sum);
        return true;
      });
    }
    const Floats target = shares[f % kChunk] * std::bit_cast<Floats>(state.total[row]);
    Counts age{};
    for (int a = 0; a + 1 < mixture.ages; ++a) age = running[a] > target ? age : age + 1;
    for (int lane = 0; lane < kFloatLanes; ++lane)
      ages[static_cast<std::size_t>(f) * kFloatLanes + lane] = static_cast<std::uint8_t>(age[lane]);
  }
}

// One replicate, fish by fish.
void count_picked_fish(const FishPlan plan, const ResampleCall& call, int lane,
                       ResampleSpace& space) {
  count_copies(plan, call, lane, space);
  if (!plan.refits_key())
    draw_words(plan, {call.seed, call.replicates[lane], Purpose::kAgeing}, space.words);
  // A third of the fish are not drawn at all. Listing the rest takes no branch, so none to
  // mispredict.
  space.drawn.resize(plan.fish);
  int drawn = 0;
  for (int f = 0; f < plan.fish; ++f) {
    space.drawn[drawn] = f;
    drawn += space.copies[f] > 0 ? 1 : 0;
  }
  space.counts.assign(plan.cells, 0);
  std::int32_t* counts = space.counts.data();
  for (const int f : std::span(space.drawn).first(drawn)) {
    const int age = plan.refits_key()
                        ? space.mixture_ages[static_cast<std::size_t>(f) * kFloatLanes + lane]
                        : resample::draw_key_age(plan, f, space.words[f]);
    resample::count_fish(SerialTeam{}, plan, f, age, static_cast<int>(space.copies[f]), counts);
  }
  for (int i = 0; i < plan.data_size; ++i)
    call.targets[lane][i * kLanes] = counts[plan.data_cell[i]];
}

}  // namespace

template <Backend kBackend>
void entry::resample_fish(const FishPlan& plan, const ResampleCall& call, ResampleSpace& space) {
  const int step = space.lists.empty() ? kFloatLanes : kLanes;
  for (int first = 0; first < call.count; first += step) {
    const ResampleCall part{call.seed, call.replicates + first, call.targets + first,
                            std::min(step, call.count - first)};
    if (!space.lists.empty()) {
      count_all_fish(plan, part, space);
      continue;
    }
    if (plan.refits_key()) {
      fit_mixtures(plan, part, space);
      draw_mixture_ages(plan, part, space);
    }
    for (int lane = 0; lane < part.count; ++lane) count_picked_fish(plan, part, lane, space);
  }
}

template <Backend kBackend>
void entry::fit_mixture_pack(const resample::Mixture& mixture, float* scratch) {
  fit_pack(mixture, scratch);
}

template void entry::fit_mixture_pack<kThisBackend>(const resample::Mixture&, float*);
template void entry::resample_fish<kThisBackend>(const FishPlan&, const ResampleCall&,
                                                 ResampleSpace&);

}  // namespace gpufish::cpu
