// Many Markov chains in step, preconditioned by the Hessian of the base fit.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"
#include "host/studies/chain.hpp"

namespace gpufish {

struct McmcPlan {
  Sampler sampler = Sampler::kHamiltonian;
  int chains = 0;
  int draws = 0;  // kept from each chain
  int warmup = 0;
  int thin = 1;
  std::uint64_t seed = 0;
  Journal* journal = nullptr;  // if the run can be resumed
};

struct Posterior {
  // [quantity][chain * draws + draw]; NaN where the base fit has no estimate.
  std::vector<std::vector<double>> values;
  std::vector<ChainSummary> chains;
  // Where the posterior is unlike the curvature at its mode, chains mix badly. They then begin
  // again, with the shape that their draws showed, and HMC goes twice as far between draws each
  // further time. Only the last run is kept.
  int restarts = 0;
};

// A log count that has run off has an improper posterior, and is held where it is.
Posterior run_mcmc(const Problem& problem, const Fit& base, const McmcPlan& plan,
                   const Machine& machine);

}  // namespace gpufish
