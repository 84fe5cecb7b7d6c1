// The age mixture of each year's new marks, found by EM from their lengths.
//
// Every product that feeds a sum is an explicit fused multiply-add, taken in a fixed order, so all
// back ends get the same bits and hence draw the same ages. `Floats` acts as a pointer to floats,
// or to packs of them.
#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "models/core/wide_load.hpp"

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

template <class Floats>
struct MixtureState {
  using Real = std::remove_cvref_t<decltype(std::declval<Floats>()[0])>;

  Floats fish;   // [row] how many fish; the caller fills it
  Floats total;  // [row] when fitted: the sum over ages of density times share
  Floats share;  // [group][age], in fish

  GPUFISH_HD MixtureState(const Mixture& mixture, Floats scratch)
      : fish(scratch), total(fish + mixture.rows), share(total + mixture.rows) {}
};

template <class Floats>
GPUFISH_HD void sum_rows(const Mixture& mixture, const MixtureState<Floats>& state, int group,
                         int first_row, bool as_weight) {
  using Real = typename MixtureState<Floats>::Real;
  const Floats share = state.share + group * mixture.ages;
  const float* rows[kMixtureTile];
  Real total[kMixtureTile];
  for (int i = 0; i < kMixtureTile; ++i) {
    rows[i] = mixture.density + mixture.row_density[first_row + i];
    total[i] = Real(0.0F);
  }
  for (int first = 0; first < mixture.ages; first += kMixtureTile) {
    Neighbours<kMixtureTile, float> density[kMixtureTile];
    for (int i = 0; i < kMixtureTile; ++i) density[i] = wide_load<kMixtureTile>(rows[i] + first);
    for (int a = 0; a < kMixtureTile; ++a) {
      const Real own = share[first + a];
      for (int i = 0; i < kMixtureTile; ++i) total[i] = fma(Real(density[i][a]), own, total[i]);
    }
  }
  for (int i = 0; i < kMixtureTile; ++i) {
    state.total[first_row + i] = as_weight ? state.fish[first_row + i] / total[i] : total[i];
  }
}

template <class Floats>
GPUFISH_HD void update_shares(const Mixture& mixture, const MixtureState<Floats>& state, int group,
                              int first_age) {
  using Real = typename MixtureState<Floats>::Real;
  // Keeps every sum positive, and clear of the slow subnormal range.
  const Real floor(1e-15F);
  Real gain[kMixtureTile];
  for (Real& part : gain) part = Real(0.0F);
  const float* densities = mixture.density + first_age;
  const int end = mixture.group_begin[group + 1];
  for (int row = mixture.group_begin[group]; row < end; ++row) {
    const auto density = wide_load<kMixtureTile>(densities + mixture.row_density[row]);
    const Real weight = state.total[row];
    for (int a = 0; a < kMixtureTile; ++a) gain[a] = fma(Real(density[a]), weight, gain[a]);
  }
  const Floats share = state.share + (group * mixture.ages + first_age);
  for (int a = 0; a < kMixtureTile; ++a) share[a] = fma(share[a], gain[a], floor);
}

template <class Team, class Floats>
GPUFISH_HD void fit_group(const Team& team, const Mixture& mixture,
                          const MixtureState<Floats>& state, int group) {
  using Real = typename MixtureState<Floats>::Real;
  const int first_row = mixture.group_begin[group];
  const int row_tiles = (mixture.group_begin[group + 1] - first_row) / kMixtureTile;
  team.for_each(mixture.ages,
                [&](int a) { state.share[group * mixture.ages + a] = Real(mixture.start[a]); });
  for (int round = 0; round <= mixture.rounds; ++round) {
    const bool another = round < mixture.rounds;
    team.for_each(row_tiles, [&](int tile) {
      sum_rows(mixture, state, group, first_row + tile * kMixtureTile, another);
    });
    if (!another) break;
    team.for_each(mixture.ages / kMixtureTile,
                  [&](int tile) { update_shares(mixture, state, group, tile * kMixtureTile); });
  }
}

template <class Team, class Floats>
GPUFISH_HD void fit_mixture(const Team& team, const Mixture& mixture,
                            const MixtureState<Floats>& state) {
  for (int group = 0; group < mixture.groups; ++group) fit_group(team, mixture, state, group);
}

// From 0 to just under 1.
GPUFISH_HD inline float float_share(std::uint32_t word) {
  return static_cast<float>(word >> 9) * 0x1p-23F;
}

// Calls goes_on(age, sum) with the running sum of P(age, row), for each age but the last, until it
// returns false. Returns the age at which it stopped.
template <class Real, class GoesOn>
GPUFISH_HD int walk_ages(const Mixture& mixture, const MixtureState<Real*>& state, int row,
                         const GoesOn& goes_on) {
  const float* density = mixture.density + mixture.row_density[row];
  const Real* share = state.share + mixture.row_group[row] * mixture.ages;
  Real sum(0.0F);
  for (int first = 0;; first += kMixtureTile) {
    const auto densities = wide_load<kMixtureTile>(density + first);
    const auto shares = wide_load<kMixtureTile>(share + first);
    const bool is_last = first + kMixtureTile == mixture.ages;
    for (int a = 0; a < kMixtureTile; ++a) {
      sum = fma(Real(densities[a]), shares[a], sum);
      if ((is_last && a + 1 == kMixtureTile) || !goes_on(first + a, sum)) return first + a;
    }
  }
}

// Inverts P(age | row). The target is below the row's total, so the walk ends on a possible age.
GPUFISH_HD inline int draw_mixture_age(const Mixture& mixture, const MixtureState<float*>& state,
                                       int row, std::uint32_t word) {
  const float target = float_share(word) * state.total[row];
  return walk_ages(mixture, state, row, [&](int /*age*/, float sum) { return !(sum > target); });
}

}  // namespace gpufish::resample
