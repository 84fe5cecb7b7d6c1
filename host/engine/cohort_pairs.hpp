// Data often fix the sum of some neighbouring cohorts far better than any one of them, which in
// their logarithms is a thin, bent valley. Searches and Markov chains are both slow to follow it.
// So each pair of cohorts becomes the log of its sum and the log of its ratio, and so does each
// pair of those sums. That straightens the valley. It keeps volume, and so any density.
#pragma once

#include <span>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

class CohortPairs {
 public:
  // A cohort that the fit has on a bound is left as it is. `problem` must outlive this.
  CohortPairs(const Problem& problem, const Fit& base);

  bool empty() const { return cohorts_.empty(); }
  // The bounds of paired cohorts are no longer flat, so they go, and are left to `allows`.
  std::vector<Parameter> parameters() const;
  bool allows(std::span<const double> unpaired) const;

  std::vector<double> paired(std::vector<double> parameters) const;
  // A small change from these parameters.
  std::vector<double> paired_change(const std::vector<double>& parameters,
                                    std::span<const double> change) const;
  // `shares` has room for one value a parameter, and is for `pair_gradient`.
  void unpair(std::span<double> values, std::span<double> shares) const;
  void pair_gradient(std::span<const double> shares, std::span<double> gradient) const;

  // The same objective and outputs, on a tape of paired parameters. It has no random effects.
  Problem paired_problem() const;
  // Its parameters and covariance, as a start for searches on that tape.
  Fit paired_fit(Fit fit) const;

 private:
  struct Pair {
    int sum;    // where the older is kept, and then the sum
    int ratio;  // and the younger, and then the ratio
  };

  template <class Number>
  void unpair_numbers(std::span<Number> values, std::span<Number> shares) const;

  const Problem& problem_;
  std::vector<CohortParameters> cohorts_;
  std::vector<Pair> pairs_;  // each before its halves
};

}  // namespace gpufish
