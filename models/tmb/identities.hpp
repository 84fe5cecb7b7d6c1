// Finds values that arithmetic has only led back to an earlier one. TMB's dnbinom2, for one, works
// its size out again from each mean and variance, so that the size seems to depend on every effect.
#pragma once

#include <cstdint>
#include <random>
#include <unordered_map>
#include <vector>

#include "models/tape/real.hpp"

namespace gpufish::tmb {

// Each input and each result of a function gets a random number modulo a large prime, and sums,
// products and quotients are followed exactly. Two values with one number are then the same
// function, but for a chance of about 1e-18 times their degree (Schwartz 1980).
class Identities {
 public:
  // An input or a function's result, or the inverse of one, if x is always equal to it. Otherwise
  // x.
  Real simplest(const Real& x);

 private:
  void add_next(const tape::Graph& graph);

  std::mt19937_64 random_;  // with its default seed, so that every run has the same tape
  std::vector<std::uint64_t> marks_{1};           // by node
  std::unordered_map<std::uint64_t, int> plain_;  // the nodes that `simplest` may give, by mark
};

}  // namespace gpufish::tmb
