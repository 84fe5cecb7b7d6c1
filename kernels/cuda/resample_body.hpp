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

// How many copies a bootstrap takes of the fish of each of the mixture's rows.
struct RowCountBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  resample::FishPlan plan;
  DrawTargets targets;
  Rows<std::int32_t> counts;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    resample::count_rows(BlockTeam<Block>(block), plan, targets.seed,
                         targets.replicates[block.index()], counts[block.index()]);
  }
};

struct ResampleBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  static constexpr int kTileFish = 2048;
  // By fish.
  struct Tile {
    std::uint32_t ages[kTileFish];  // first their random words
    std::uint8_t copies[kTileFish];
  };

  resample::FishPlan plan;
  const LaterCapture* later_captures;
  DrawTargets targets;
  Rows<float> mixtures;  // fitted, if the plan refits its key
  Rows<std::int32_t> spill;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    // Apart, so that the compiler knows which memory the counts are in.
    if (spill.first != nullptr) return draw<true>(block, spill[block.index()]);
    auto* counts = reinterpret_cast<std::int32_t*>(block.shared() + sizeof(Tile));
    plan.bootstrap || plan.refits_key() ? draw<true>(block, counts) : draw<false>(block, counts);
  }

 private:
  // Calls use(first, count) once each tile has its words.
  template <bool kAnyKind, class Block, class Use>
  GPUFISH_HD void for_each_tile(const Block& block, Tile& tile, const Use& use) const {
    const std::uint32_t replicate = targets.replicates[block.index()];
    for (int first = 0; first < plan.fish; first += kTileFish) {
      const int count = plan.fish - first < kTileFish ? plan.fish - first : kTileFish;
      const int blocks = plan.blocks() - first / 4;
      BlockTeam<Block>(block).for_each(blocks < kTileFish / 4 ? blocks : kTileFish / 4, [&](int b) {
        const auto words = random_words({targets.seed, replicate, Purpose::kAgeing}, first / 4 + b);
        GPUFISH_UNROLL
        for (int w = 0; w < 4; ++w) tile.ages[plan.item(b, w)] = words.word[w];
        if (!kAnyKind) return;
        const auto picks =
            plan.bootstrap
                ? random_words({targets.seed, replicate, Purpose::kBootstrap}, first / 4 + b)
                : FourWords<std::uint32_t>{};
        GPUFISH_UNROLL
        for (int w = 0; w < 4; ++w) {
          tile.copies[plan.item(b, w)] =
              static_cast<std::uint8_t>(plan.bootstrap ? resample::draw_copies(picks.word[w]) : 1);
        }
      });
      use(first, count);
    }
  }

  // Without kAnyKind, every fish counts once, and the key is fixed.
  template <bool kAnyKind, class Block>
  GPUFISH_HD void draw(const Block& block, std::int32_t* counts) const {
    const BlockTeam<Block> team(block);
    Tile& tile = *reinterpret_cast<Tile*>(block.shared());
    const auto copies = [&](int i) { return kAnyKind ? tile.copies[i] : 1; };
    const resample::MixtureState state(plan.mixture, mixtures[block.index()]);
    const bool refits_key = kAnyKind && plan.refits_key();
    team.for_each(plan.cells, [&](int cell) { counts[cell] = 0; });
    const resample::FishPlan own = plan;  // in registers
    for_each_tile<kAnyKind>(block, tile, [&](int first, int count) {
      team.for_each_of_many(count, [&](int i) {
        const int fish = first + i;
        const int age = refits_key
                            ? resample::draw_mixture_age(own.mixture, state, own.key_row[fish],
                                                         own.own_density[fish], tile.ages[i])
                            : resample::draw_key_age(own, fish, tile.ages[i]);
        tile.ages[i] = age;
        team.add(counts[own.first_cell[fish] + age], copies(i));
      });
      const int begin = own.later_begin[first];
      const LaterCapture* captures = later_captures + begin;
      team.for_each_of_many(own.later_begin[first + count] - begin, [&](int k) {
        const LaterCapture capture = captures[k];
        const int i = capture.fish - first;
        team.add(counts[capture.cell + tile.ages[i]], copies(i));
      });
    });
    double* data = targets.data[block.index()];
    team.for_each(plan.data_size, [&](int i) { data[i] = counts[plan.data_cell[i]]; });
  }
};

}  // namespace gpufish::cuda
