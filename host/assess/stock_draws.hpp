// Draws of a stock's parameters that lie about its fit, for projections and management trials.
#pragma once

#include "host/assess/assess.hpp"
#include "host/studies/short_chains.hpp"

namespace gpufish {

using DrawTable = std::vector<std::vector<double>>;  // by quantity and draw

inline constexpr int kUsualDraws = 2000;
inline constexpr std::size_t kFewestDraws = 20;  // whose median or spread is worth taking

inline bool can_be_drawn(const Fit& fit) {
  return fit.positive_definite() && has_estimates(fit.status);
}

// Of those that converged. A parameter without an estimate stays where the fit's search left it.
DrawTable refitted_parameters(const Fit& fit, const Replicates& refits);

// A projection with mean recruits. Its outputs begin with one option's catches and then its
// spawning biomasses, by year, and end with the reference point.
Problem first_years_problem(const Assessment& assessment, const Selection& selection,
                            ProjectionPlan plan = {.years = 1});
// The outputs of such a projection of one year, with the usual recruits.
DrawTable without_deviations(const Problem& next_year, DrawTable parameters,
                             const Machine& machine);
DrawTable one_draw(std::span<const double> parameters);

// A sum of lognormal cohorts has its median above the sum of their medians. So all draws are moved
// by one step, the least that brings their median spawning biomass next year to the fit's.
class Centring {
 public:
  Centring(const Problem& next_year, const BaseFit& base, const DrawTable& draws,
           const Machine& machine);

  double moved(std::size_t parameter, double value) const;
  DrawTable moved(DrawTable draws) const;

 private:
  std::vector<Parameter> parameters_;
  std::vector<double> step_;
};

// The draws of a projection that has no others, and the true stocks of management trials. They are
// from the fit's normal approximation, and centred. Where cohorts are known mainly by their sums,
// that overstates the young ones, so the draws come from short chains on the posterior.
class StockDraws {
 public:
  // The fit must outlive it, and have a covariance.
  StockDraws(const Assessment& assessment, const Selection& selection, const BaseFit& base,
             std::uint64_t seed, const Machine& machine);

  DrawTable table(int count, const Machine& machine, int first_number = 0) const;
  bool are_of_posterior() const { return chains_.has_value(); }

 private:
  std::vector<double> normal_draw(int number) const;
  DrawTable normal_table(int count, const Machine& machine, int first_number) const;

  const Problem& problem_;
  std::uint64_t seed_;
  CohortPairs pairs_;
  Fit paired_;
  std::optional<ShortChains> chains_;
  std::optional<Centring> centring_;  // without those
};

}  // namespace gpufish
