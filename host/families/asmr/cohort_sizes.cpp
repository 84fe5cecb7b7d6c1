#include "host/families/asmr/cohort_sizes.hpp"

#include <memory>

#include "host/optimise/clones.hpp"
#include "models/asmr/removals.hpp"

namespace gpufish::asmr {
namespace {

// The tables of a host thread.
class Sizer {
 public:
  Sizer(const Grid& grid, std::span<const double> data, const AgeShares& shares)
      : losses_(losses_of(grid, data, shares)),
        plan_{grid.years, grid.ages, shares.survivorship.data(), shares.taggable.data(),
              losses_.data()},
        scratch_(std::make_unique_for_overwrite<double[]>(plan_.scratch_size())),
        sizer_({}, plan_, data.data(), scratch_.get()) {}

  const resample::CohortSizer<SerialTeam>& get() const { return sizer_; }

 private:
  std::vector<double> losses_;
  resample::CohortPlan plan_;
  std::unique_ptr<double[]> scratch_;
  resample::CohortSizer<SerialTeam> sizer_;
};

GPUFISH_CLONES resample::Sizing find_sizes(const resample::CohortSizer<SerialTeam>& sizer,
                                           double* recruits) {
  return sizer.find(recruits);
}

}  // namespace

double marked_recruits(const Grid& grid, std::span<const double> data, const AgeShares& shares,
                       int cohort) {
  double sum = 0.0;
  for (int a = grid.youngest(cohort); a <= grid.oldest(cohort); ++a)
    sum += data[grid.marks(grid.year_at(cohort, a), a)] / shares.survivorship[a];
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
  const Sizer sizer(grid, data, shares);
  const double* chances = sizer.get().chances(recruits.data());
  return {chances, chances + grid.cells()};
}

CohortSizes size_cohorts(const Grid& grid, std::span<const double> data, const AgeShares& shares) {
  std::vector<double> recruits(grid.cohorts());
  return cohort_sizes_of(find_sizes(Sizer(grid, data, shares).get(), recruits.data()), recruits);
}

}  // namespace gpufish::asmr
