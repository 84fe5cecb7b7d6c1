// The age mixture of each year's new marks, found by EM from their lengths.
//
// Every product that feeds a sum is an explicit fused multiply-add, taken in a fixed order, so all
// back ends get the same bits and hence draw the same ages. `Real` is float or a pack of floats.
#pragma once

#include <cstdint>

#include "models/core/number.hpp"

namespace gpufish::resample {

using std::fma;

// Rows and ages are handled this many at a time, which hides the latency of each sum.
inline constexpr int kMixtureTile = 8;

// A group is a year and a row is one length in one group. Ages, and each group's rows, are padded
// to whole tiles.
struct Mixture {
  int groups = 0;
  int rows = 0;
  int ages = 0;
  int rounds = 0;
  const float* start = nullptr;               // [age]
  const float* density = nullptr;             // [length][age], each length scaled to a peak of 1
  const std::int32_t* row_density = nullptr;  // [row] where its length begins in `density`
  const std::int32_t* row_group = nullptr;    // [row]
  const std::int32_t* group_begin = nullptr;  // [group + 1] first row

  GPUFISH_HD int scratch_size() const { return 2 * rows + groups * ages; }
};

template <class Real>
struct MixtureState {
  Real* fish;   // [row] how many fish; the caller fills it
  Real* total;  // [row] when fitted: the sum over ages of density times share
  Real* share;  // [group][age], in fish

  GPUFISH_HD MixtureState(const Mixture& mixture, Real* scratch)
      : fish(scratch), total(fish + mixture.rows), share(total + mixture.rows) {}
};

template <int kTile, class Real>
GPUFISH_HD void sum_rows(const Mixture& mixture, const MixtureState<Real>& state, int first_row,
                         bool as_weight) {
  const Real* share = state.share + mixture.row_group[first_row] * mixture.ages;
  const float* density[kTile];
  Real total[kTile];
  for (int i = 0; i < kTile; ++i) {
    density[i] = mixture.density + mixture.row_density[first_row + i];
    total[i] = Real(0.0F);
  }
  for (int a = 0; a < mixture.ages; ++a) {
    for (int i = 0; i < kTile; ++i) total[i] = fma(Real(density[i][a]), share[a], total[i]);
  }
  for (int i = 0; i < kTile; ++i) {
    state.total[first_row + i] = as_weight ? state.fish[first_row + i] / total[i] : total[i];
  }
}

template <int kTile, class Real>
GPUFISH_HD void update_shares(const Mixture& mixture, const MixtureState<Real>& state, int first) {
  // Keeps every sum positive, and clear of the slow subnormal range.
  const Real floor(1e-15F);
  const int group = first / mixture.ages;
  Real gain[kTile];
  for (Real& part : gain) part = Real(0.0F);
  for (int row = mixture.group_begin[group]; row < mixture.group_begin[group + 1]; ++row) {
    const float* density = mixture.density + mixture.row_density[row] + first % mixture.ages;
    for (int i = 0; i < kTile; ++i) gain[i] = fma(Real(density[i]), state.total[row], gain[i]);
  }
  for (int i = 0; i < kTile; ++i) {
    state.share[first + i] = fma(state.share[first + i], gain[i], floor);
  }
}

// A GPU's threads hide latency for one another, and do best with a tile of 1.
template <int kTile = kMixtureTile, class Team, class Real>
GPUFISH_HD void fit_mixture(const Team& team, const Mixture& mixture,
                            const MixtureState<Real>& state) {
  const int shares = mixture.groups * mixture.ages;
  team.for_each(shares, [&](int i) { state.share[i] = Real(mixture.start[i % mixture.ages]); });
  for (int round = 0; round <= mixture.rounds; ++round) {
    const bool another = round < mixture.rounds;
    team.for_each(mixture.rows / kTile,
                  [&](int tile) { sum_rows<kTile>(mixture, state, tile * kTile, another); });
    if (!another) break;
    team.for_each(shares / kTile,
                  [&](int tile) { update_shares<kTile>(mixture, state, tile * kTile); });
  }
}

// From 0 to just under 1.
GPUFISH_HD inline float float_share(std::uint32_t word) {
  return static_cast<float>(word >> 9) * 0x1p-23F;
}

// Calls goes_on(age, sum) with the running sum of P(age, row), for each age but the last, until it
// returns false. Returns the age at which it stopped.
template <class Real, class GoesOn>
GPUFISH_HD int walk_ages(const Mixture& mixture, const MixtureState<Real>& state, int row,
                         const GoesOn& goes_on) {
  const float* density = mixture.density + mixture.row_density[row];
  const Real* share = state.share + mixture.row_group[row] * mixture.ages;
  Real sum(0.0F);
  int age = 0;
  for (; age + 1 < mixture.ages; ++age) {
    sum = fma(Real(density[age]), share[age], sum);
    if (!goes_on(age, sum)) break;
  }
  return age;
}

// Inverts P(age | row). The target is below the row's total, so the walk ends on a possible age.
GPUFISH_HD inline int draw_mixture_age(const Mixture& mixture, const MixtureState<float>& state,
                                       int row, std::uint32_t word) {
  const float target = float_share(word) * state.total[row];
  return walk_ages(mixture, state, row, [&](int /*age*/, float sum) { return !(sum > target); });
}

}  // namespace gpufish::resample
