#include "host/families/asmr/cohort_sizes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/optimise/clones.hpp"
#include "host/optimise/vectors.hpp"
#include "models/asmr/removals.hpp"
#include "models/core/functions.hpp"

namespace gpufish::asmr {
namespace {

constexpr int kYearsEitherSide = 3;
constexpr double kBorrowedRecaptures = 3.0;  // w
// A cohort that was hardly exposed to capture is taken to be of average size, with the weight of
// this many captures.
constexpr double kBorrowedCaptures = 1.0;
constexpr int kMostRounds = 2000;
constexpr double kSettled = 1e-4;

// Calls visit(t, a) for each cell of a cohort, in order.
template <class Visit>
void along_cohort(const Grid& grid, int cohort, const Visit& visit) {
  const int shift = cohort - (grid.years - 1);  // age minus year
  for (int a = std::max(shift, 0); a <= std::min(cohort, grid.ages - 1); ++a) visit(a - shift, a);
}

// What a cohort's own history says of its size.
class CohortHistory {
 public:
  CohortHistory(const Grid& grid, std::span<const double> data, const AgeShares& shares,
                const std::vector<double>& losses, int cohort) {
    double marked = 0.0;
    along_cohort(grid, cohort, [&](int t, int a) {
      const double marks = data[grid.marks(t, a)];
      const double again = data[grid.recaptures(t, a)];
      const double at_large = marked - losses[grid.cell(t, a)];
      if (marks > 0.0) cells_.push_back({marks, marked, at_large});
      caught += marks + again;
      recaptures += again;
      marks_at_large += at_large * shares.survivorship[a];
      least_ = marked;
      marked += marks / shares.survivorship[a];
    });
  }

  // The right side of the equation falls and is convex, so Newton's method closes in on the root
  // once it is below it.
  double size(double expected, double start) const {
    const double floor = least_ * (1.0 + 1e-9) + 1e-9;
    double size = std::max(start, floor * 1.001);
    for (int step = 0; step < 100; ++step) {
      double excess = kBorrowedRecaptures * (expected / size - 1.0) - recaptures;
      double fall = kBorrowedRecaptures * expected / (size * size);
      for (const Cell& cell : cells_) {
        const double inverse = 1.0 / (size - cell.marked);
        excess += cell.marks * cell.at_large * inverse;
        fall += cell.marks * cell.at_large * inverse * inverse;
      }
      const double next = std::max(size + excess / fall, floor + 0.1 * (size - floor));
      const bool done = std::abs(next - size) < 1e-3 * (size - floor) + 1e-9 * size;
      size = next;
      if (done) break;
    }
    return size;
  }

  double caught = 0.0;
  double recaptures = 0.0;
  double marks_at_large = 0.0;  // in fish, summed over its years

 private:
  struct Cell {
    double marks;
    double marked;  // k
    double at_large;
  };

  std::vector<Cell> cells_;
  double least_ = 0.0;  // k in its last year
};

// N0 of each cohort.
std::vector<double> sizes_from_catch(const Grid& grid, const std::vector<CohortHistory>& cohorts,
                                     const AgeShares& shares, const std::vector<double>& losses,
                                     const std::vector<double>& chances) {
  std::vector<double> sizes(cohorts.size());
  std::vector<double> catches(cohorts.size());  // had none been removed
  double caught = 0.0;
  for (int c = 0; c < grid.cohorts(); ++c) {
    along_cohort(grid, c, [&](int t, int a) {
      const double chance = chances[grid.cell(t, a)] * shares.survivorship[a] * shares.taggable[a];
      sizes[c] += chance;
      catches[c] += chance * losses[grid.cell(t, a)];
    });
    caught += catches[c] += cohorts[c].caught;
  }
  const double average = caught / std::accumulate(sizes.begin(), sizes.end(), 0.0);
  for (int c = 0; c < grid.cohorts(); ++c)
    sizes[c] = (catches[c] + kBorrowedCaptures) / (sizes[c] + kBorrowedCaptures / average);
  return sizes;
}

GPUFISH_CLONES std::vector<double> chances_of(const Grid& grid, std::span<const double> data,
                                              const AgeShares& shares,
                                              const std::vector<double>& losses,
                                              std::span<const double> recruits) {
  std::vector<double> caught(grid.cells());
  std::vector<double> available(grid.cells());
  std::vector<double> catches(grid.years);
  std::vector<double> efforts(grid.years);
  for (int t = 0; t < grid.years; ++t) {
    double all = 0.0;
    for (int a = 0; a < grid.ages; ++a) {
      catches[t] += caught[grid.cell(t, a)] = data[grid.marks(t, a)] + data[grid.recaptures(t, a)];
      all += available[grid.cell(t, a)] =
          std::max(0.0, recruits[grid.cohort(t, a)] - losses[grid.cell(t, a)]) *
          shares.survivorship[a] * shares.taggable[a];
    }
    efforts[t] = catches[t] / positive_or_one(all);
  }
  std::vector<double> chances(grid.cells());
  const int ages = grid.ages;
  std::vector<double> exposed(ages);
  for (int t = 0; t < grid.years; ++t) {
    const std::span<double> row = std::span(chances).subspan(grid.cell(t, 0), grid.ages);
    std::ranges::fill(exposed, 0.0);
    for (int near = std::max(0, t - kYearsEitherSide);
         near <= std::min(grid.years - 1, t + kYearsEitherSide); ++near) {
      const double* own_catch = &caught[grid.cell(near, 0)];
      const double* own_fish = &available[grid.cell(near, 0)];
      const double effort = efforts[near];
      for (int a = 0; a < ages; ++a) row[a] += own_catch[a];
      for (int a = 0; a < ages; ++a) exposed[a] += effort * own_fish[a];
    }
    for (int a = 0; a < ages; ++a) row[a] /= positive_or_one(exposed[a]);
    const double predicted = dot(row, std::span(available).subspan(grid.cell(t, 0), ages));
    const double scale = catches[t] / positive_or_one(predicted);
    for (double& chance : row) chance *= scale;
  }
  return chances;
}

}  // namespace

double marked_recruits(const Grid& grid, std::span<const double> data, const AgeShares& shares,
                       int cohort) {
  double sum = 0.0;
  along_cohort(grid, cohort,
               [&](int t, int a) { sum += data[grid.marks(t, a)] / shares.survivorship[a]; });
  return sum;
}

std::vector<double> losses_of(const Grid& grid, std::span<const double> data,
                              const AgeShares& shares) {
  std::vector<double> losses(grid.cells());
  for (int c = 0; grid.has_removals && c < grid.cohorts(); ++c) {
    MarkedFish fish;
    for (int a = grid.youngest(c); a <= grid.oldest(c); ++a) {
      const int t = grid.year_at(c, a);
      losses[grid.cell(t, a)] = fish.lost().value();
      fish.marked += data[grid.marks(t, a)] / shares.survivorship[a];
      fish.removed += data[grid.removals(t, a)] / shares.survivorship[a];
    }
  }
  return losses;
}

std::vector<double> capture_probabilities(const Grid& grid, std::span<const double> data,
                                          const AgeShares& shares,
                                          std::span<const double> recruits) {
  return chances_of(grid, data, shares, losses_of(grid, data, shares), recruits);
}

CohortSizes size_cohorts(const Grid& grid, std::span<const double> data, const AgeShares& shares) {
  const std::vector<double> losses = losses_of(grid, data, shares);
  std::vector<CohortHistory> cohorts;
  double recaptures = 0.0;
  double at_large = 0.0;
  for (int c = 0; c < grid.cohorts(); ++c) {
    recaptures += cohorts.emplace_back(grid, data, shares, losses, c).recaptures;
    at_large += cohorts.back().marks_at_large;
  }
  if (!(recaptures > 0.0 && at_large > 0.0)) return {};

  // The start is equal cohorts, caught as often as marked fish are.
  const double exposed = std::inner_product(shares.survivorship.begin(), shares.survivorship.end(),
                                            shares.taggable.begin(), 0.0);
  const double caught = std::accumulate(data.begin(), data.begin() + 2 * grid.cells(), 0.0);
  CohortSizes result{
      std::vector(cohorts.size(), caught * at_large / (recaptures * grid.years * exposed))};
  for (int round = 0; round < kMostRounds && !result.settled; ++round) {
    const std::vector<double> sizes = sizes_from_catch(
        grid, cohorts, shares, losses, chances_of(grid, data, shares, losses, result.recruits));
    result.settled = true;
    for (int c = 0; c < grid.cohorts(); ++c) {
      const double size = cohorts[c].size(sizes[c], result.recruits[c]);
      if (!(std::abs(size / result.recruits[c] - 1.0) < kSettled)) result.settled = false;
      result.recruits[c] = size;
    }
  }
  return result;
}

}  // namespace gpufish::asmr
