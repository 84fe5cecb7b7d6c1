// The age mixture of each year's new marks, found by EM from their lengths.
//
// Every product that feeds a sum is an explicit fused multiply-add, taken in a fixed order, so all
// back ends get the same bits and hence draw the same ages. `Floats` acts as a pointer to floats,
// or to packs of them.
#pragma once

#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "models/core/wide_load.hpp"

namespace gpufish::resample {

using std::fma;
using std::fmax;
using std::fmin;

// Rows and ages are handled this many at a time, which hides the latency of each sum.
inline constexpr int kMixtureTile = 8;

inline constexpr int kMixtureRounds = 50;

// A group is a year and a row is one class of lengths in one group. Ages, and each group's rows,
// are padded to whole tiles.
struct Mixture {
  int groups = 0;
  int rows = 0;
  int ages = 0;
  bool takes_strides = false;                 // see `doublings`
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

  Floats fish;    // [row] how many fish; the caller fills it
  Floats weight;  // [row] its fish, over the sum over ages of density times share
  Floats share;   // [group][age], in fish

  GPUFISH_HD MixtureState(const Mixture& mixture, Floats scratch)
      : fish(scratch), weight(fish + mixture.rows), share(weight + mixture.rows) {}
};

template <class Floats>
GPUFISH_HD void sum_rows(const Mixture& mixture, const MixtureState<Floats>& state, int group,
                         int first_row) {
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
  for (int i = 0; i < kMixtureTile; ++i)
    state.weight[first_row + i] = state.fish[first_row + i] / total[i];
}

template <class Floats>
GPUFISH_HD void update_shares(const Mixture& mixture, const MixtureState<Floats>& state, int group,
                              int first_age, int doublings) {
  using Real = typename MixtureState<Floats>::Real;
  // Keeps every sum positive, and clear of the slow subnormal range.
  const Real floor(1e-15F);
  Real gain[kMixtureTile];
  for (Real& part : gain) part = Real(0.0F);
  const float* densities = mixture.density + first_age;
  const int end = mixture.group_begin[group + 1];
  for (int row = mixture.group_begin[group]; row < end; ++row) {
    const auto density = wide_load<kMixtureTile>(densities + mixture.row_density[row]);
    const Real weight = state.weight[row];
    for (int a = 0; a < kMixtureTile; ++a) gain[a] = fma(Real(density[a]), weight, gain[a]);
  }
  for (int k = 0; k < doublings; ++k) {
    for (Real& part : gain) {
      part = fmin(fmax(part, Real(0x1p-10F)), Real(2.0F));
      part = part * part;
    }
  }
  const Floats share = state.share + (group * mixture.ages + first_age);
  for (int a = 0; a < kMixtureTile; ++a) share[a] = fma(share[a], gain[a], floor);
}

// A stride raises a round's gains to a power of 2, and counts as that many rounds. Short strides
// damp what the long ones overshoot. These 15 add up to kMixtureRounds. On simulated chub, which
// set them, they age 1 fish in 400 otherwise, where a bootstrap changes 1 in 20.
GPUFISH_HD inline int doublings(const Mixture& mixture, int stride) {
  return mixture.takes_strides ? static_cast<int>(0x021402130120100U >> 4 * stride & 15U) : 0;
}

template <class Team, class Floats>
GPUFISH_HD void fit_group(const Team& team, const Mixture& mixture,
                          const MixtureState<Floats>& state, int group) {
  using Real = typename MixtureState<Floats>::Real;
  const int first_row = mixture.group_begin[group];
  const int row_tiles = (mixture.group_begin[group + 1] - first_row) / kMixtureTile;
  team.for_each(mixture.ages,
                [&](int a) { state.share[group * mixture.ages + a] = Real(mixture.start[a]); });
  for (int stride = 0, round = 0; round < kMixtureRounds; ++stride) {
    const int own = doublings(mixture, stride);
    team.for_each(row_tiles, [&](int tile) {
      sum_rows(mixture, state, group, first_row + tile * kMixtureTile);
    });
    team.for_each(mixture.ages / kMixtureTile, [&](int tile) {
      update_shares(mixture, state, group, tile * kMixtureTile, own);
    });
    round += 1 << own;
  }
}

template <class Team, class Floats>
GPUFISH_HD void fit_mixture(const Team& team, const Mixture& mixture,
                            const MixtureState<Floats>& state) {
  for (int group = 0; group < mixture.groups; ++group) fit_group(team, mixture, state, group);
}

// The top 23 bits of a word, times this, are from 0 to just under 1.
inline constexpr float kShareOfWord = 0x1p-23F;

GPUFISH_HD inline float mixture_target(std::uint32_t word, float total) {
  return static_cast<float>(word >> 9) * kShareOfWord * total;
}

// Calls goes_on(age, sum) with the running sum of P(age, length), until it returns false. Returns
// the age at which it stopped. `length` is a place in the densities.
template <class Real, class GoesOn>
GPUFISH_HD int walk_ages(const Mixture& mixture, const MixtureState<Real*>& state, int row,
                         int length, const GoesOn& goes_on) {
  const float* density = mixture.density + length;
  const Real* share = state.share + mixture.row_group[row] * mixture.ages;
  Real sum(0.0F);
  for (int first = 0; first < mixture.ages; first += kMixtureTile) {
    const auto densities = wide_load<kMixtureTile>(density + first);
    const auto shares = wide_load<kMixtureTile>(share + first);
    for (int a = 0; a < kMixtureTile; ++a) {
      sum = fma(Real(densities[a]), shares[a], sum);
      if (!goes_on(first + a, sum)) return first + a;
    }
  }
  return mixture.ages - 1;
}

// Inverts P(age | length). The target is below the total, so the walk ends on a possible age.
GPUFISH_HD inline int draw_mixture_age(const Mixture& mixture, const MixtureState<float*>& state,
                                       int row, int length, std::uint32_t word) {
  float total = 0.0F;
  walk_ages(mixture, state, row, length, [&](int /*age*/, float sum) {
    total = sum;
    return true;
  });
  const float target = mixture_target(word, total);
  return walk_ages(mixture, state, row, length,
                   [&](int /*age*/, float sum) { return !(sum > target); });
}

}  // namespace gpufish::resample
