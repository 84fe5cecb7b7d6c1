// How well an estimator did on one quantity, over a design's trials.
#pragma once

#include <span>

#include "host/studies/trials.hpp"

namespace gpufish {

struct Score {
  double value = kMissing;
  double se = kMissing;  // Monte Carlo
};

// All but `converged` are over the trials that have an estimate.
struct Scores {
  int trials = 0;           // that many
  double truth = kMissing;  // the mean
  Score converged;
  Score bias;       // the median of estimate / truth - 1
  Score mean_bias;  // its mean
  Score rmse;
  Score lower_quartile;  // of the estimates
  Score median;
  Score upper_quartile;
  Score coverage;
  Score width;
  Score power;  // intervals that exclude the unchanged value, on the side of the truth
};

Score mean_score(const std::vector<double>& values);
Score quantile_score(std::vector<double> values, double probability);
Scores scores_of(std::span<const TrialResult> outcomes);

std::vector<std::string> score_columns(std::vector<std::string> leading);
Table& with_scores(Table& table, const Scores& scores);
inline void add_scores(Table& table, const Scores& scores) { with_scores(table, scores).end_row(); }

}  // namespace gpufish
