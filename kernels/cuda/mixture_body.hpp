// Fits age mixtures on the device. A block has one group of 32 samples, a sample in each lane.
#pragma once

#include "kernels/cuda/workspace.hpp"
#include "models/resample/mixture.hpp"

namespace gpufish::cuda {

// Each sample's fish by row. Runs of samples follow one another, and the runs are evenly spaced.
struct SampleCounts {
  const std::int32_t* first;
  int samples;
  int run = 1;
  std::size_t between_runs;
};

struct MixtureBody {
  static constexpr int kLanes = 32;
  static constexpr int kThreads = 256;
  resample::Mixture mixture;
  SampleCounts counts;
  Rows<float, kLanes> work;
  Rows<float> states;  // by sample: the shares of a resample::MixtureState

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const int group = block.index() % mixture.groups;
    const LaneTeam<Block, kLanes> team(block, counts.samples, block.index() / mixture.groups);
    const int sample = team.has_row() ? team.row() : 0;
    const std::int32_t* fish = counts.first + sample / counts.run * counts.between_runs +
                               sample % counts.run * mixture.rows;
    const resample::MixtureState own(mixture, work[sample]);
    const resample::MixtureState fitted(mixture, states[sample]);
    const int first = mixture.group_begin[group];
    const int rows = mixture.group_begin[group + 1] - first;

    team.for_each(rows, [&](int i) { own.fish[first + i] = static_cast<float>(fish[first + i]); });
    resample::fit_group(team, mixture, own, group);
    team.for_each(mixture.ages, [&](int a) {
      fitted.share[group * mixture.ages + a] = own.share[group * mixture.ages + a];
    });
  }
};

// For each sample.
inline std::size_t bytes_for_mixture(const resample::Mixture& mixture) {
  return 2 * sizeof(float) * mixture.scratch_size();
}

// Returns each sample's state.
template <class Space>
Rows<float> fit_mixtures(Space& space, const resample::Mixture& mixture,
                         const SampleCounts& counts) {
  const MixtureBody body{
      mixture, counts,
      take_rows<float, MixtureBody::kLanes>(space, counts.samples, mixture.scratch_size()),
      take_rows<float>(space, counts.samples, mixture.scratch_size())};
  space.launch(body, mixture.groups * groups_of<MixtureBody::kLanes>(counts.samples));
  return body.states;
}

}  // namespace gpufish::cuda
