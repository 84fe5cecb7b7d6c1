// Resampling on the device. It counts the same fish as resample::draw_tables, a tile at a time, in
// passes whose threads read neighbouring values: the random words, the fish, their later captures.
#pragma once

#include <vector>

#include "kernels/cuda/bodies.hpp"
#include "kernels/fish_store.hpp"

namespace gpufish::cuda {

struct alignas(8) LaterCapture {
  std::int32_t fish;
  std::int32_t cell;
};

inline std::vector<LaterCapture> later_captures_of(const FishStore& store) {
  std::vector<LaterCapture> captures;
  for (std::int32_t fish = 0; fish + 1 < std::ssize(store.later_begin); ++fish) {
    for (int k = store.later_begin[fish]; k < store.later_begin[fish + 1]; ++k)
      captures.push_back({fish, store.later_cell[k]});
  }
  return captures;
}

// Neighbouring fish of one row and length make a run, which shares its chances of each age.
struct Runs {
  std::vector<std::int32_t> of_fish;
  std::vector<std::int32_t> first_fish;  // and then the end of the last
};

inline Runs runs_of(const FishStore& store) {
  Runs runs;
  for (std::int32_t f = 0; f < std::ssize(store.own_density); ++f) {
    if (f == 0 || store.key_row[f] != store.key_row[f - 1] ||
        store.own_density[f] != store.own_density[f - 1])
      runs.first_fish.push_back(f);
    runs.of_fish.push_back(static_cast<std::int32_t>(runs.first_fish.size()) - 1);
  }
  runs.first_fish.push_back(static_cast<std::int32_t>(runs.of_fish.size()));
  return runs;
}

inline constexpr int kTileFish = 2048;

// Calls use(item, word) for the items of a tile, whose count is rounded up.
template <class Block, class Use>
GPUFISH_HD void draw_words(const Block& block, const StreamKey& stream, int first, int count,
                           const Use& use) {
  using Plan = resample::FishPlan;
  const int groups = (count + Plan::kWordsAtOnce - 1) / Plan::kWordsAtOnce;
  BlockTeam<Block>(block).for_each(groups * Plan::kBlocksAtOnce, [&](int b) {
    const auto words = random_words(stream, first / 4 + b);
    GPUFISH_UNROLL
    for (int w = 0; w < 4; ++w) use(Plan::item(b, w), words.word[w]);
  });
}

template <class Block>
GPUFISH_HD void draw_copies(const Block& block, const DrawTargets& targets, int first, int count,
                            std::uint8_t* copies) {
  draw_words(block, {targets.seed, targets.replicates[block.index()], Purpose::kBootstrap}, first,
             count, [&](int i, std::uint32_t word) {
               copies[i] = static_cast<std::uint8_t>(resample::draw_copies(word));
             });
}

// How many copies a bootstrap takes of the fish of each of the mixture's rows.
struct RowCountBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  resample::FishPlan plan;
  DrawTargets targets;
  Rows<std::int32_t> counts;
  Rows<std::int32_t> spill;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const BlockTeam<Block> team(block);
    auto* copies = reinterpret_cast<std::uint8_t*>(block.shared());
    std::int32_t* own = workspace_of(block, spill, kTileFish);
    team.for_each(plan.mixture.rows, [&](int row) { own[row] = 0; });
    for (int first = 0; first < plan.fish; first += kTileFish) {
      const int count = plan.fish - first < kTileFish ? plan.fish - first : kTileFish;
      if (plan.bootstrap) draw_copies(block, targets, first, count, copies);
      team.for_each_of_many(count, [&](int i) {
        team.add(own[plan.key_row[first + i]], plan.bootstrap ? copies[i] : 1);
      });
    }
    team.for_each(plan.mixture.rows, [&](int row) { counts[block.index()][row] = own[row]; });
  }
};

struct ResampleBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  // By fish.
  struct Tile {
    std::uint32_t words[kTileFish];  // or by pair of fish
    std::uint16_t ages[kTileFish];
    std::uint8_t copies[kTileFish];
  };

  resample::FishPlan plan;
  const LaterCapture* later_captures;
  const std::int32_t* run_of_fish;
  const std::int32_t* first_of_run;
  DrawTargets targets;
  Rows<float> mixtures;  // fitted, if the plan refits its key
  Rows<std::int32_t> spill;

  // The tile, and then the running sums of some runs, and the shares if they are few.
  GPUFISH_HD std::size_t own_bytes() const {
    return sizeof(Tile) + (plan.refits_key() ? sizeof(float) * (kSums + kMostShares) : 0);
  }

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    // Apart, so that the compiler knows which memory the counts are in.
    if (spill.first != nullptr) return draw<true>(block, spill[block.index()]);
    auto* counts = reinterpret_cast<std::int32_t*>(block.shared() + own_bytes());
    plan.bootstrap || plan.refits_key() ? draw<true>(block, counts) : draw<false>(block, counts);
  }

 private:
  static constexpr int kSums = 3840;
  static constexpr int kMostShares = 1536;

  template <class Block>
  GPUFISH_HD resample::MixtureState<float*> nearby_state(const Block& block, Tile& tile) const {
    resample::MixtureState state(plan.mixture, mixtures[block.index()]);
    const int shares = plan.mixture.groups * plan.mixture.ages;
    if (!plan.refits_key() || shares > kMostShares) return state;
    float* near = reinterpret_cast<float*>(&tile + 1) + kSums;
    BlockTeam<Block>(block).for_each(shares, [&](int i) { near[i] = state.share[i]; });
    state.share = near;
    return state;
  }

  // Those of resample::draw_mixture_age, from the tile's words.
  template <class Block>
  GPUFISH_HD void draw_mixture_ages(const Block& block, const resample::MixtureState<float*>& state,
                                    int first, int count, Tile& tile) const {
    const BlockTeam<Block> team(block);
    const int ages = plan.mixture.ages;
    const int stride = ages + 4;  // so that neighbouring runs are in other banks
    auto* sums = reinterpret_cast<float*>(&tile + 1);
    resample::Mixture staged = plan.mixture;
    staged.density = sums;
    const int last_run = run_of_fish[first + count - 1];
    for (int run = run_of_fish[first]; run <= last_run; run += kSums / stride) {
      const int runs = last_run - run < kSums / stride ? last_run - run + 1 : kSums / stride;
      team.for_each(runs, ages / 4, [&](int r, int quad) {
        const auto four =
            wide_load<4>(plan.mixture.density + plan.own_density[first_of_run[run + r]] + 4 * quad);
        for (int k = 0; k < 4; ++k) sums[r * stride + 4 * quad + k] = four[k];
      });
      team.for_each(runs, [&](int r) {
        resample::walk_ages(staged, state, plan.key_row[first_of_run[run + r]], r * stride,
                            [own = sums + r * stride](int age, float sum) {
                              own[age] = sum;
                              return true;
                            });
      });
      const int from = first_of_run[run] > first ? first_of_run[run] : first;
      const int end =
          first_of_run[run + runs] < first + count ? first_of_run[run + runs] : first + count;
      team.for_each(end - from, [&](int k) {
        const float* own = sums + (run_of_fish[from + k] - run) * stride;
        const float target = resample::mixture_target(tile.words[from + k - first], own[ages - 1]);
        int age = 0;
        for (int left = ages; left > 1; left -= left / 2)
          age += own[age + left / 2 - 1] > target ? 0 : left / 2;
        tile.ages[from + k - first] = static_cast<std::uint16_t>(age);
      });
    }
  }

  // Without kAnyKind, every fish counts once, and the key is fixed.
  template <bool kAnyKind, class Block>
  GPUFISH_HD void draw(const Block& block, std::int32_t* counts) const {
    const BlockTeam<Block> team(block);
    Tile& tile = *reinterpret_cast<Tile*>(block.shared());
    const auto copies = [&](int i) { return kAnyKind && plan.bootstrap ? tile.copies[i] : 1; };
    const auto state = nearby_state(block, tile);
    const bool refits_key = kAnyKind && plan.refits_key();
    team.for_each(plan.cells, [&](int cell) { counts[cell] = 0; });
    const resample::FishPlan own = plan;  // in registers
    const StreamKey ageing{targets.seed, targets.replicates[block.index()], Purpose::kAgeing};
    for (int first = 0; first < own.fish; first += kTileFish) {
      const int count = own.fish - first < kTileFish ? own.fish - first : kTileFish;
      draw_words(block, ageing, refits_key ? first : first / 2,
                 refits_key ? count : (count + 1) / 2,
                 [&](int i, std::uint32_t word) { tile.words[i] = word; });
      if (kAnyKind && own.bootstrap) draw_copies(block, targets, first, count, tile.copies);
      if (refits_key) draw_mixture_ages(block, state, first, count, tile);
      using Half [[gnu::may_alias]] = std::uint16_t;
      team.for_each_of_many(count, [&](int i) {
        const int fish = first + i;
        const int age = refits_key
                            ? tile.ages[i]
                            : resample::draw_key_age(own, ageing, fish,
                                                     reinterpret_cast<const Half*>(tile.words)[i]);
        if (!refits_key) tile.ages[i] = static_cast<std::uint16_t>(age);
        team.add(counts[own.first_cell[fish] + age], copies(i));
      });
      const int begin = own.later_begin[first];
      const LaterCapture* captures = later_captures + begin;
      team.for_each_of_many(own.later_begin[first + count] - begin, [&](int k) {
        const LaterCapture capture = captures[k];
        const int i = capture.fish - first;
        team.add(counts[capture.cell + tile.ages[i]], copies(i));
      });
    }
    double* data = targets.data[block.index()];
    team.for_each(plan.data_size, [&](int i) { data[i] = counts[plan.data_cell[i]]; });
  }
};

}  // namespace gpufish::cuda
