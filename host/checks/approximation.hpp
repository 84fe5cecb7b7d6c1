// The checks of a fit with random effects.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// Of one parameter: the mean slope of the approximation at the truth, over data drawn from the fit.
struct MeanScore {
  double mean = kMissing;
  double se = kMissing;
  double shift = kMissing;  // the bias that the scores imply, in standard errors of the estimate
  double shift_se = kMissing;
};

struct ScoreTest {
  std::vector<MeanScore> scores;
  int draws = 0;
  int failures = 0;  // of the inner search
};

// An exact likelihood has a mean score of 0, apart from its priors. The model's own function at the
// drawn effects has the same mean score, priors and all, so the test is of the difference.
ScoreTest score_test(const Problem& problem, const Fit& fit, std::uint64_t seed,
                     const Machine& machine);
// The same on an imported model's own data sets, if there are 48 or more, and it drew them with
// all its effects afresh.
std::optional<ScoreTest> score_test_on_sets(const Problem& problem, const Fit& fit,
                                            const Machine& machine);
Table score_table(const Problem& problem, const ScoreTest& test);
// The check `laplace`.
std::optional<Doubt> approximation_doubt(const Problem& problem, const ScoreTest& test);

// The check `bounds`, for a standard deviation that is estimated as 0.
std::optional<Doubt> limit_doubt(const Problem& problem, const Fit& fit);

}  // namespace gpufish
