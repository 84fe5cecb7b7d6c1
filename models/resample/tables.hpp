// A model's tables by age, from the tallies of a simulated population.
//
// A tally's classes are ages, or else lengths at marking. The fish of a length are then spread over
// the ages by a key, which is fitted to the marks of their year.
#pragma once

#include <cstdint>

#include "models/resample/mixture.hpp"

namespace gpufish::resample {

// A row of tallies that is added to a row of the data, `gap` years after its fish were marked.
struct TableRow {
  std::int32_t tally;
  std::int32_t datum;
  std::int32_t gap;
};

struct TablePlan {
  // A key's ages are padded to a multiple of this.
  static constexpr int kWidestTile = 32;

  int data_size = 0;
  int ages = 0;
  int years = 0;
  const double* start = nullptr;  // [datum] before any tally is added
  // [year of marking + 1] No two rows of a year add to the same datum.
  const std::int32_t* year_begin = nullptr;
  const TableRow* rows = nullptr;
  Mixture mixture;      // of one group, with a row for each length; without rows, classes are ages
  int first_marks = 0;  // the tally of the first year's marks, which the others follow

  GPUFISH_HD bool has_key() const { return mixture.rows > 0; }
  GPUFISH_HD int key_width() const { return (ages + kWidestTile - 1) / kWidestTile * kWidestTile; }
  GPUFISH_HD int key_size() const { return mixture.rows * key_width(); }
};

// It is never fused with a sum, so that every back end makes the same tables.
GPUFISH_HD inline double rounded_product(double x, double y) {
#ifdef __CUDA_ARCH__
  return __dmul_rn(x, y);
#else
  return x * y;
#endif
}

// The chance of each age for a fish of one length, given its year's shares. The products are exact.
GPUFISH_HD inline void set_key(const TablePlan& plan, int length, const float* shares,
                               double* key) {
  const float* density = plan.mixture.density + plan.mixture.row_density[length];
  double sums[kMixtureTile] = {};  // so that a term need not wait for the one before
  for (int first = 0; first < plan.mixture.ages; first += kMixtureTile) {
    const auto densities = wide_load<kMixtureTile>(density + first);
    const auto own = wide_load<kMixtureTile>(shares + first);
    for (int a = 0; a < kMixtureTile; ++a) sums[a] += double{densities[a]} * own[a];
  }
  const double total =
      ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  const double inverse = 1.0 / total;
  for (int a = 0; a < plan.mixture.ages; ++a) {
    const double chance = double{density[a]} * shares[a];
    // A sliver of a fish would make a cohort of its own, with nothing to estimate it from.
    key[a] = (chance > 1e-6 * total ? chance : 0.0) * inverse;
  }
}

template <int kTile>
GPUFISH_HD void spread_row(const TablePlan& plan, const TableRow& row, int first_age,
                           const std::int32_t* tallies, const double* key, double* data) {
  const int left = plan.ages - row.gap - first_age;
  if (left <= 0) return;
  double* const cells = data + row.datum + row.gap + first_age;
  double sums[kTile];
  for (int a = 0; a < kTile; ++a) sums[a] = a < left ? cells[a] : 0.0;
  key += first_age;
  for (int first = 0; first < plan.mixture.rows; first += kMixtureTile) {
    const auto counts = wide_load<kMixtureTile>(tallies + row.tally + first);
    int any = 0;
    for (int i = 0; i < kMixtureTile; ++i) any |= counts[i];
    for (int i = 0; i < kMixtureTile && any != 0; ++i) {
      const auto own = wide_load<kTile>(key + (first + i) * plan.key_width());
      for (int a = 0; a < kTile; ++a) sums[a] += rounded_product(counts[i], own[a]);
    }
  }
  for (int a = 0; a < kTile && a < left; ++a) cells[a] = sums[a];
}

// shares(year) are those of the mixture, fitted to that year's marks. `key` has room for
// plan.key_size() values. Each member of the team takes kTile ages at a time.
template <int kTile, class Team, class Shares>
GPUFISH_HD void make_tables(const Team& team, const TablePlan& plan, const std::int32_t* tallies,
                            const Shares& shares, double* key, double* data) {
  static_assert(TablePlan::kWidestTile % kTile == 0);
  team.for_each(plan.data_size, [&](int i) { data[i] = plan.start[i]; });
  team.for_each(plan.key_size(), [&](int i) { key[i] = 0.0; });
  for (int year = 0; year < plan.years; ++year) {
    const TableRow* rows = plan.rows + plan.year_begin[year];
    const int count = plan.year_begin[year + 1] - plan.year_begin[year];
    if (!plan.has_key()) {
      team.for_each(count, plan.ages,
                    [&](int r, int a) { data[rows[r].datum + a] += tallies[rows[r].tally + a]; });
      continue;
    }
    const std::int32_t* marks = tallies + plan.first_marks + year * plan.mixture.rows;
    team.for_each(plan.mixture.rows, [&](int length) {
      if (marks[length] > 0) set_key(plan, length, shares(year), key + length * plan.key_width());
    });
    team.for_each(count, (plan.ages + kTile - 1) / kTile, [&](int r, int tile) {
      spread_row<kTile>(plan, rows[r], tile * kTile, tallies, key, data);
    });
  }
}

}  // namespace gpufish::resample
