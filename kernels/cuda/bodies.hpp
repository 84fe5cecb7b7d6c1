// The kernels. A block takes one replicate, finds its memory and calls the shared equations.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/operation.hpp"
#include "kernels/tape/simulator.hpp"
#include "models/resample/fish.hpp"

namespace gpufish::cuda {

// One row for each block or slot.
template <class T>
struct Rows {
  T* first = nullptr;
  std::size_t width = 0;

  GPUFISH_HD T* operator[](int row) const { return first + width * row; }
};

// A workspace is in shared memory if it fits there, which `spill` shows by being null.
template <class T, class Team>
GPUFISH_HD T* workspace_of(const Team& team, const Rows<T>& spill) {
  return spill.first != nullptr ? spill[team.index()] : reinterpret_cast<T*>(team.workspace());
}

template <Operation kOperation, class Model>
struct ApplyBody {
  static constexpr int kThreads = 64;  // about one for each age or length class
  Model model;
  const int* slots;
  Rows<double> data;
  Rows<double> inputs;
  Rows<double> results;
  Rows<double> spill;

  template <class Team>
  GPUFISH_HD void operator()(const Team& team) const {
    const int row = team.index();
    apply<kOperation, Team, Model, double>(team, model, inputs[row], data[slots[row]],
                                           workspace_of(team, spill), results[row]);
  }
};

// Which replicate each block draws, and where it goes.
struct DrawTargets {
  std::uint64_t seed;
  const std::uint32_t* replicates;
  const int* slots;
  Rows<double> data;
};

struct ResampleBody {
  static constexpr int kThreads = 256;
  resample::FishPlan plan;
  DrawTargets targets;
  Rows<float> mixtures;
  Rows<std::int32_t> spill;

  template <class Team>
  GPUFISH_HD void operator()(const Team& team) const {
    const int row = team.index();
    resample::draw_tables(team, plan, targets.seed, targets.replicates[row],
                          workspace_of(team, spill), mixtures[row],
                          targets.data[targets.slots[row]]);
  }
};

struct SimulatorBody {
  static constexpr int kThreads = 128;
  tape::ProgramView program;
  DrawTargets targets;
  Rows<double> spill;

  template <class Team>
  GPUFISH_HD void operator()(const Team& team) const {
    const int row = team.index();
    tape::simulate(team, program, {targets.seed, targets.replicates[row], Purpose::kParametric},
                   workspace_of(team, spill), targets.data[targets.slots[row]]);
  }
};

template <class Model>
struct ParametricBody {
  static constexpr int kThreads = 128;
  Model model;
  DrawTargets targets;
  const double* truth;

  template <class Team>
  GPUFISH_HD void operator()(const Team& team) const {
    const int row = team.index();
    model.simulate(team, truth, {targets.seed, targets.replicates[row], Purpose::kParametric},
                   targets.data[targets.slots[row]]);
  }
};

}  // namespace gpufish::cuda
