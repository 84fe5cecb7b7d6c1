// The coordinates that Markov chains move in. They leave out the parameters that are held.
//
// Data often fix the sum of some neighbouring cohorts far better than any one of them, which in
// their logarithms is a thin, bent ridge. So each pair of cohorts becomes the log of its sum and
// the log of its ratio, and so does each pair of those sums. Volume is kept, and so is the density.
#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

class Coordinates {
 public:
  Coordinates(const Problem& problem, const Fit& base);

  Eigen::Index size() const { return std::ssize(moving_); }
  std::size_t parameters() const { return mode_.size(); }
  // The bounds that are still flat walls. The others are infinite here, and left to `allows`.
  const Eigen::VectorXd& lower() const { return lower_; }
  const Eigen::VectorXd& upper() const { return upper_; }
  bool allows(std::span<const double> parameters) const;

  Eigen::VectorXd of(std::vector<double> parameters) const;
  // `shares` has room for one value a parameter, and is for `pull_back`.
  void place(const Eigen::VectorXd& point, std::span<double> parameters,
             std::span<double> shares) const;
  // From the gradient in the parameters, which it spoils.
  void pull_back(std::span<const double> shares, std::span<double> gradient,
                 Eigen::VectorXd& result) const;

 private:
  struct Pair {
    int sum;    // where the older is kept, and then the sum
    int ratio;  // and the younger, and then the ratio
  };

  const Problem& problem_;
  std::vector<double> mode_;
  std::vector<int> moving_;
  std::vector<CohortParameters> cohorts_;  // those whose mode is not on a bound
  std::vector<Pair> pairs_;                // each before its halves
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
};

}  // namespace gpufish
