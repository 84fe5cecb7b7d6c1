// The kernels that fit and draw. Each finds its memory, and calls the shared equations. A body has
// kThreads in a block, which is a multiple of its kLanes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cuda/lanes.hpp"
#include "kernels/dense.hpp"
#include "kernels/operation.hpp"
#include "kernels/tape/simulator.hpp"

namespace gpufish::cuda {

// A workspace is in shared memory if it fits there, which `spill` shows by being null.
template <class T, class Block>
GPUFISH_HD T* workspace_of(const Block& block, const Rows<T>& spill, std::size_t own_bytes = 0) {
  return spill.first != nullptr ? spill[block.index()]
                                : reinterpret_cast<T*>(block.shared() + own_bytes);
}

// The rows of a launch, and where their inputs and results are.
struct RowPlan {
  int rows = 0;
  int passes = 1;  // each has all the rows, and begins a new group of lanes
  const int* slots = nullptr;
  bool inputs_by_slot = false;
  bool results_by_slot = false;
  int blocks = 0;

  // Calls work(team, slot, input's row, result's row) for each group that the block takes.
  template <int kLanes, class Block, class Work>
  GPUFISH_HD void for_each_group(const Block& block, const Work& work) const {
    const auto groups = static_cast<int>(groups_of<kLanes>(rows));
    GPUFISH_ROLLED
    for (int turn = block.index(); turn < groups * passes; turn += blocks) {
      const LaneTeam<Block, kLanes> team(block, rows, turn % groups);
      const int slot = team.has_row() ? slots[team.row()] : 0;
      const int row = turn * kLanes + team.row() % kLanes;
      work(team, slot, inputs_by_slot ? slot : row, results_by_slot ? slot : row);
    }
  }
};

// A model with a hand-written gradient has a block for each replicate.
template <Operation kOperation, class Model>
struct ApplyBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 64;  // about one for each age or length class
  Model model;
  RowPlan plan;
  Rows<double> data;
  Rows<double> inputs;
  Rows<double> results;
  Rows<double> spill;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    plan.for_each_group<1>(block, [&](const auto& /*lanes*/, int slot, int input, int result) {
      apply<kOperation, BlockTeam<Block>, Model, double>(
          BlockTeam<Block>(block), model, inputs[input], data[slot],
          workspace_of(block, spill, team_bytes(kThreads)), results[result]);
    });
  }
};

// A tape has a lane for each replicate, and the lane's threads share out each wave.
template <Operation kOperation, class Player, class Number = double>
struct PlayBody {
  static constexpr int kLanes = kTapeLanes;
  static constexpr int kThreads = 512;
  // More threads shorten a block's path, but add to its instructions. They never change a result.
  static constexpr int kFewestThreads = 128;
  Player player;
  RowPlan plan;
  Rows<double, kLanes> data;
  Rows<double, kLanes> inputs;
  Rows<double, kLanes> results;
  Rows<Number, kLanes> scratch;  // a group for each block

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const auto own = scratch[block.index() * kLanes + block.thread() % kLanes];
    plan.for_each_group<kLanes>(block, [&](const auto& team, int slot, int input, int result) {
      player.template run<kOperation>(team, inputs[input], data[slot], own, results[result]);
    });
  }
};

// A thread for each band of the matrix and each vector.
struct ProductBody {
  // Half a warp, so that the last few fits of a round leave fewer lanes idle.
  static constexpr int kLanes = 16;
  static constexpr int kThreads = 128;
  BandView matrix;
  int rows;
  Rows<float, kLanes> vectors;
  Rows<float, kLanes> products;

  int blocks() const {
    return static_cast<int>(groups_of<kThreads / kLanes>(groups_of<kLanes>(rows) * matrix.count));
  }

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const auto groups = static_cast<int>(groups_of<kLanes>(rows));
    for (int i = block.thread(); i < kThreads; i += block.threads()) {
      const int item = (block.index() * kThreads + i) / kLanes;
      const int row = item % groups * kLanes + i % kLanes;
      if (row < rows && item / groups < matrix.count)
        multiply_band(matrix, item / groups, vectors[row], products[row]);
    }
  }
};

// Moves whole rows into the slots of the data, or out of them.
template <int kDataLanes>
struct CopyBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  const int* slots;
  Rows<double, kDataLanes> data;
  double* const* places;  // of the rows, unless they are `rows`
  Rows<double> rows;
  bool into_slots;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const auto slot = data[slots[block.index()]];
    double* row = places != nullptr ? places[block.index()] : rows[block.index()];
    BlockTeam<Block>(block).for_each(static_cast<int>(data.width), [&](int i) {
      (into_slots ? slot[i] : row[i]) = into_slots ? row[i] : slot[i];
    });
  }
};

// Which replicate each block draws, and where it goes.
struct DrawTargets {
  std::uint64_t seed;
  const std::uint32_t* replicates;
  Rows<double> data;  // by block
};

template <int kDataLanes>
struct SimulatorBody {
  static constexpr int kLanes = kTapeLanes;
  static constexpr int kThreads = 256;
  tape::ProgramView program;
  std::uint64_t seed;
  int rows;
  const std::uint32_t* replicates;
  const int* slots;
  Rows<double, kDataLanes> data;
  Rows<double, kLanes> scratch;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const LaneTeam<Block, kLanes> team(block, rows);
    const int own = team.has_row() ? team.row() : 0;
    tape::simulate(team, program, {seed, replicates[own], Purpose::kParametric},
                   scratch[team.row()], data[slots[own]]);
  }
};

template <class Model>
struct ParametricBody {
  static constexpr int kLanes = 1;
  static constexpr int kThreads = 128;
  Model model;
  DrawTargets targets;
  const double* truth;

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int row = block.index();
    model.simulate(BlockTeam<Block>(block), truth,
                   {targets.seed, targets.replicates[row], Purpose::kParametric},
                   targets.data[row]);
  }
};

}  // namespace gpufish::cuda
