// Draws from the posterior, by many Markov chains that run until they agree.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"
#include "host/output/journal.hpp"

namespace gpufish {

enum class Sampler { kMetropolis, kHamiltonian };

struct McmcPlan {
  Sampler sampler = Sampler::kHamiltonian;
  int chains = 0;
  int draws = 0;  // kept from each chain
  int warmup = 0;
  int thin = 1;
  std::uint64_t seed = 0;
  Journal* journal = nullptr;  // if the run can be resumed
};

struct ChainSummary {
  double step_size = 0.0;
  double acceptance = 0.0;  // this and the next are after warm-up
  int divergences = 0;
  std::int64_t evaluations = 0;
};

inline constexpr unsigned kLongestStretch = 16;

struct Posterior {
  // [quantity][chain * draws + draw]; NaN where the base fit has no estimate.
  std::vector<std::vector<double>> values;
  std::vector<ChainSummary> chains;
  // Chains that do not yet agree go on, and their draws are spread over the longer run. This is
  // its length over the plan's.
  double stretch = 1.0;
};

// A log count that has run off has an improper posterior, and is held where it is.
Posterior run_mcmc(const Problem& problem, const Fit& base, const McmcPlan& plan,
                   const Machine& machine);

}  // namespace gpufish
