// The coordinates that Markov chains move in. Cohorts are paired, and held parameters left out.
#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

#include "host/engine/cohort_pairs.hpp"

namespace gpufish {

class Coordinates {
 public:
  Coordinates(const Problem& problem, const Fit& base);

  Eigen::Index size() const { return std::ssize(moving_); }
  std::size_t parameters() const { return mode_.size(); }
  // The bounds that are still flat walls. The others are infinite here, and left to `allows`.
  const Eigen::VectorXd& lower() const { return lower_; }
  const Eigen::VectorXd& upper() const { return upper_; }
  bool allows(std::span<const double> parameters) const { return pairs_.allows(parameters); }

  Eigen::VectorXd mode() const { return moving_of(pairs_.paired(mode_)); }
  // Of a small change in the parameters.
  Eigen::VectorXd change_at_mode(std::span<const double> change) const {
    return moving_of(pairs_.paired_change(mode_, change));
  }
  // `shares` has room for one value a parameter, and is for `gradient`.
  void place(const Eigen::VectorXd& point, std::span<double> parameters,
             std::span<double> shares) const;
  // From that along the parameters, which it spoils.
  Eigen::VectorXd gradient(std::span<const double> shares, std::span<double> unpaired) const;

 private:
  Eigen::VectorXd moving_of(std::span<const double> values) const;

  CohortPairs pairs_;
  std::vector<double> mode_;
  std::vector<int> moving_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
};

}  // namespace gpufish
