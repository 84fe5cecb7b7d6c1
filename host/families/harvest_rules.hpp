// The spelling of rates of fishing, reference points and harvest rules.
#pragma once

#include "host/input/options.hpp"
#include "models/at_age/projection.hpp"

namespace gpufish {

inline constexpr double kLargestBiomass = 1e30;

// It reads parts of one option's value, in any letter case, and refuses in that option's name.
struct RuleReader {
  const Options& options;
  std::string_view option;
  bool has_curve;

  // A number, F40 or the like, or Fmsy.
  at_age::Benchmark rate(const std::string& text) const;
  // A number, B40 or the like, 0.4B0 or the like, or Bmsy.
  at_age::Benchmark biomass(const std::string& text) const;
  double amount(const std::string& text, double highest = kLargestBiomass) const;
  // docs/management.md lists them.
  at_age::Rule rule(const std::string& text) const;
};

}  // namespace gpufish
