// The names and limits of what a model estimates and reports.
#pragma once

#include <string>
#include <vector>

#include "models/core/number.hpp"

namespace gpufish {

// No count of fish is known without error, so neither it nor a ratio to it gets a standard error of
// 0. It gets none at all if it leaves out many of the fish that were never caught.
enum class FishCount { kNone, kWhole, kPartial };

struct Quantity {
  std::string name;
  std::string index;     // a year, an age or a position; may be empty
  bool positive = true;  // so its interval is made on the log scale
  double lowest = -kInfinity;
  double highest = kInfinity;
  FishCount count = FishCount::kNone;
  bool probability = false;  // so its standard error gives an interval on the logit scale
  // The sd of random effects. Every estimate of one leans low, so that is no cause for doubt.
  bool is_spread = false;

  // It has no interval, but parametric replicates turn it into c-hat.
  bool is_deviance() const { return name == "deviance" || name == "count_deviance"; }

  // As "adults[2009]".
  std::string label() const { return index.empty() ? name : name + "[" + index + "]"; }
};

inline Quantity probability_named(std::string name, std::string index = {}) {
  return {std::move(name), std::move(index), true, 0.0, 1.0, FishCount::kNone, true};
}

inline Quantity spread_named(std::string name) {
  return {.name = std::move(name), .index = {}, .is_spread = true};
}

// How draws from the covariance treat a parameter.
enum class InDraws { kBounded, kUnbounded, kHeld };

// Its bounds are the quantity's `lowest` and `highest`.
struct Parameter : Quantity {
  double start = 0.0;
  double scale = 1.0;  // a large but sensible change; sets first steps and jitter
  // The logarithm of a number of fish. Its optimum may lie at no fish or at infinitely many, for
  // which its bounds only stand in.
  bool log_count = false;
  InDraws in_draws = InDraws::kBounded;
  bool random = false;  // it is integrated out, and so can have no bounds
};

// A Parameter, written as {.name = "log_Z", .start = -1.0}.
struct ParameterFields {
  std::string name;
  std::string index;
  double start = 0.0;
  double scale = 1.0;
  double lowest = -kInfinity;
  double highest = kInfinity;
  bool positive = false;
  bool log_count = false;
  bool estimated = true;
  bool random = false;

  Parameter parameter() const {
    return {{name, index, positive, lowest, highest},
            start,
            scale,
            log_count,
            InDraws::kBounded,
            random};
  }
};

// The log of a standard deviation of random effects. Its bound stands in for an sd of 0.
inline Parameter log_sd_named(std::string name, double start) {
  return {{std::move(name), "", false, -9.0, 3.0}, std::log(start), 0.5};
}

// A value that has no standard error, such as a fixed parameter or a part of the objective.
struct Figure {
  Quantity quantity;
  double value = kMissing;
};

// "first", "first + 1", ... as the indices of a vector.
inline std::vector<std::string> numbered(int first, int count) {
  std::vector<std::string> indices(count > 0 ? count : 0);
  for (std::string& index : indices) index = std::to_string(first++);
  return indices;
}

}  // namespace gpufish
