// Resampling on the CPU, compiled once for each instruction set. It counts the same fish as
// resample::draw_tables, in passes that suit SIMD: all the random words, all the ages, the counts.
#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "kernels/cpu/age_histogram.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/fish_lanes.hpp"
#include "kernels/cpu/key_ages.hpp"
#include "kernels/cpu/simd_random.hpp"

namespace gpufish::cpu {
namespace {

using resample::FishPlan;
using resample::MixtureState;

constexpr int kChunk = FishPlan::kWordsAtOnce;
constexpr int kFloatLanes = FloatPack::Register::size;
static_assert(kFloatLanes == 2 * kLanes);

// Every fish once, for a pack of replicates.
[[gnu::flatten]] void count_all_fish(FishPlan plan, const ResampleCall call, ResampleSpace& space) {
  using Lanes = AgeHistogram::Lanes;
  plan.key_row = space.key_row.data();
  auto* ages = reinterpret_cast<PackAges*>(space.ages.data());
  KeyAges key_ages(plan, space, call, ages);
  for (int first = 0; first < plan.fish; first += KeyAges::kChunk) key_ages.draw(first);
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

[[gnu::flatten]] void fit_pack(const resample::Mixture mixture, float* scratch) {
  resample::fit_mixture(SerialTeam{}, mixture,
                        MixtureState(mixture, reinterpret_cast<FloatPack*>(scratch)));
}

// Any plan, fish by fish, with a replicate in each lane.
class PickedFish {
  using Real = FishLanes::Real;
  using Int = FishLanes::Int;
  using Word = FishLanes::Word;

 public:
  PickedFish(const FishPlan& plan, const ResampleCall& call, ResampleSpace& space)
      : plan_(plan), call_(call), space_(space), philox_(call.seed) {
    for (int lane = 0; lane < call.count; ++lane) replicates_[lane] = call.replicates[lane];
  }

  void draw_tables() {
    draw_copies();
    if (plan_.refits_key()) fit_key();
    space_.counts.assign(static_cast<std::size_t>(plan_.cells) * kFloatLanes, 0);
    for (int first = 0; first < plan_.fish; first += kChunk) {
      const int count = std::min(kChunk, plan_.fish - first);
      plan_.refits_key() ? draw_mixture_ages(first, count) : draw_key_ages(first, count);
      count_fish(first, count);
    }
    for (int i = 0; i < plan_.data_size; ++i) {
      const std::int32_t* counts = &space_.counts[plan_.data_cell[i] * kFloatLanes];
      for (int lane = 0; lane < call_.count; ++lane) call_.targets[lane][i * kLanes] = counts[lane];
    }
  }

 private:
  using Bytes [[gnu::vector_size(kFloatLanes)]] = std::uint8_t;

  Bytes* copies() const { return reinterpret_cast<Bytes*>(space_.copies.data()); }

  // For the chunk of items from `first`.
  [[gnu::noinline, gnu::flatten]] void draw_words(Purpose purpose, int first) {
    constexpr int kAtOnce = Philox::kPacks / 2;
    const auto replicates = std::bit_cast<WordPack>(replicates_);
    for (int block = 0; block < FishPlan::kBlocksAtOnce; block += kAtOnce) {
      const auto drawn = philox_.blocks([&](int k) {
        auto counter =
            philox_counter({0, 0, purpose}, WordPack(first / 4 + block + k / 2), WordPack(0U));
        counter.word[2] = replicates >> k % 2 * 32;
        return counter;
      });
      GPUFISH_UNROLL
      for (int i = 0; i < 4 * kAtOnce; ++i) {
        words_[FishPlan::item(block + i / 4, i % 4)] = std::bit_cast<Word>(
            side_by_side(drawn[i / 4 * 2].word[i % 4], drawn[i / 4 * 2 + 1].word[i % 4]));
      }
    }
  }

  [[gnu::noinline, gnu::flatten]] void draw_copies() {
    space_.copies.resize(4 * static_cast<std::size_t>(plan_.blocks()) * kFloatLanes, 1);
    for (int first = 0; plan_.bootstrap && first < plan_.fish; first += kChunk) {
      draw_words(Purpose::kBootstrap, first);
      Bytes* own = copies() + first;
      for (int i = 0; i < kChunk; ++i)
        own[i] = __builtin_convertvector(resample::draw_copies(words_[i]), Bytes);
    }
  }

  [[gnu::noinline]] void fit_key() {
    space_.mixtures.assign(static_cast<std::size_t>(plan_.mixture.scratch_size()) * kFloatLanes, 0);
    space_.counts.assign(static_cast<std::size_t>(plan_.mixture.rows) * kFloatLanes, 0);
    auto* counts = reinterpret_cast<Int*>(space_.counts.data());
    for (int f = 0; f < plan_.fish; ++f)
      counts[plan_.key_row[f]] += __builtin_convertvector(copies()[f], Int);
    std::transform(counts, counts + plan_.mixture.rows,
                   reinterpret_cast<Real*>(space_.mixtures.data()), FishLanes::real);
    fit_pack(plan_.mixture, space_.mixtures.data());
  }

  // Those of resample::draw_mixture_age. The sums only rise, so an age is the count of those that
  // its target reaches; and neighbouring fish mostly share their sums.
  [[gnu::noinline, gnu::flatten]] void draw_mixture_ages(int first, int count) {
    draw_words(Purpose::kAgeing, first);
    const FishPlan plan = plan_;
    const MixtureState state(plan.mixture, reinterpret_cast<FloatPack*>(space_.mixtures.data()));
    space_.running.resize(static_cast<std::size_t>(plan.mixture.ages) * kFloatLanes);
    auto* running = reinterpret_cast<Real*>(space_.running.data());
    for (int i = 0, f = first; i < count; ++i, ++f) {
      if (f == 0 || plan.key_row[f] != plan.key_row[f - 1] ||
          plan.own_density[f] != plan.own_density[f - 1]) {
        resample::walk_ages(plan.mixture, state, plan.key_row[f], plan.own_density[f],
                            [&](int a, const FloatPack& sum) {
                              running[a] = std::bit_cast<Real>(sum);
                              return true;
                            });
      }
      const Real target = FishLanes::real(std::bit_cast<Int>(words_[i] >> 9)) *
                          resample::kShareOfWord * running[plan.mixture.ages - 1];
      Word age{};
      for (int a = 0; a < plan.mixture.ages; a += resample::kMixtureTile) {
        for (int k = 0; k < resample::kMixtureTile; ++k)
          age = running[a + k] > target ? age : age + 1;
        if (!FishLanes::any(running[a + resample::kMixtureTile - 1] <= target)) break;
      }
      words_[i] = age;
    }
  }

  [[gnu::noinline, gnu::flatten]] void draw_key_ages(int first, int count) {
    const FishPlan plan = plan_;
    if (plan.key_bits == 0) return words_.fill(Word{});
    if (first % (2 * kChunk) == 0) {
      draw_words(Purpose::kAgeing, first / 2);
      pairs_ = words_;
    }
    for (int i = 0, f = first; i < count; ++i, ++f) {
      for (int lane = 0; lane < kFloatLanes; ++lane) {
        words_[i][lane] =
            resample::draw_key_age(plan, {call_.seed, replicates_[lane], Purpose::kAgeing}, f,
                                   resample::half_of(pairs_[f / 2 % kChunk][lane], f));
      }
    }
  }

  // The words have become ages.
  [[gnu::noinline, gnu::flatten]] void count_fish(int first, int count) {
    const FishPlan plan = plan_;
    for (int i = 0; i < count; ++i)
      words_[i] = words_[i] * kFloatLanes + std::bit_cast<Word>(FishLanes::ramp());
    for (int i = 0, f = first; i < count; ++i, ++f) {
      const auto* places = reinterpret_cast<const std::uint32_t*>(&words_[i]);
      const std::uint8_t* own = &space_.copies[static_cast<std::size_t>(f) * kFloatLanes];
      for (int k = plan.later_begin[f] - 1; k < plan.later_begin[f + 1]; ++k) {
        const std::size_t cell = k < plan.later_begin[f] ? plan.first_cell[f] : plan.later_cell[k];
        std::int32_t* counts = &space_.counts[cell * kFloatLanes];
        GPUFISH_UNROLL
        for (int lane = 0; lane < kFloatLanes; ++lane) counts[places[lane]] += own[lane];
      }
    }
  }

  const FishPlan& plan_;
  const ResampleCall& call_;
  ResampleSpace& space_;
  const Philox philox_;
  Word replicates_{};
  std::array<Word, kChunk> words_;  // by fish
  std::array<Word, kChunk> pairs_;  // by pair of fish
};

}  // namespace

template <Backend kBackend>
void entry::resample_fish(const FishPlan& plan, const ResampleCall& call, ResampleSpace& space) {
  const int step = space.lists.empty() ? kFloatLanes : kLanes;
  for (int first = 0; first < call.count; first += step) {
    const ResampleCall part{call.seed, call.replicates + first, call.targets + first,
                            std::min(step, call.count - first)};
    space.lists.empty() ? PickedFish(plan, part, space).draw_tables()
                        : count_all_fish(plan, part, space);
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
