// Small made-up data for LSMR and for the growth model.
#pragma once

#include "host/families/growth/problem.hpp"
#include "host/families/lsmr/problem.hpp"

namespace gpufish::test {

struct LsmrVariant {
  lsmr::Curve curve = lsmr::Curve::kLogistic;  // of the second gear
  lsmr::Growth growth = lsmr::Growth::kEstimated;
  bool stepwise = false;
  int steps_per_year = 1;
  bool as_published = false;
  bool least_squares = false;
  double share_removed = 0.0;
};

// Every curve, growth option, form and quirk, though not in every combination.
std::vector<LsmrVariant> lsmr_variants();

// Two gears, five years and seven classes of 2 cm. One gear rests for a step.
struct LsmrCase {
  explicit LsmrCase(const LsmrVariant& variant);

  Draws draws() const;
  // Each datum's mean.
  std::vector<double> expected(const std::vector<double>& parameters) const;

  lsmr::Tables tables;
  lsmr::Settings settings;
  Problem problem;
};

// Three years, of which one has no records.
growth::Increments random_increments();
std::vector<growth::Settings> growth_variants();

}  // namespace gpufish::test
