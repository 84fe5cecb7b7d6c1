// Draws of a stock's parameters that lie about its fit, for projections and management trials.
#pragma once

#include "host/assess/assess.hpp"
#include "host/engine/cohort_pairs.hpp"

namespace gpufish {

using DrawTable = std::vector<std::vector<double>>;  // by quantity and draw

inline constexpr int kUsualDraws = 2000;

// From the fit's normal approximation, in which cohorts are paired. The fit must outlive it, and
// have a covariance.
class NormalDraws {
 public:
  NormalDraws(const BaseFit& base, std::uint64_t seed);

  std::vector<double> draw(int number) const;
  DrawTable table(int count, const Machine& machine, int first_number = 0) const;

 private:
  const Problem& problem_;
  std::uint64_t seed_;
  CohortPairs pairs_;
  Fit paired_;
};

inline bool can_be_drawn(const Fit& fit) {
  return fit.positive_definite() && has_estimates(fit.status);
}

// Of those that converged. A parameter without an estimate stays where the fit's search left it.
DrawTable refitted_parameters(const Fit& fit, const Replicates& refits);

// A projection of one year. Its output 1 is the spawning biomass, and its last the reference point.
Problem next_year_problem(const Assessment& assessment, const Selection& selection,
                          const at_age::Benchmark& reference);
// Its outputs, with the usual recruits.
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

}  // namespace gpufish
