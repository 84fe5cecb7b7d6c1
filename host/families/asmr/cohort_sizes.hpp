// ASMR-3 with a size for every cohort, those that pass the last age too.
// models/resample/cohort_sizes.hpp has the equations.
#pragma once

#include <span>
#include <vector>

#include "kernels/tables.hpp"
#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

// By age: the share of recruits that live to it, and the share of those that are long enough to
// tag.
struct AgeShares {
  std::vector<double> survivorship;
  std::vector<double> taggable;
};

// By cell, the recruits that have been removed before its year.
std::vector<double> losses_of(const Grid& grid, std::span<const double> data,
                              const AgeShares& shares);

CohortSizes size_cohorts(const Grid& grid, std::span<const double> data, const AgeShares& shares);

// By year and age, for fish long enough to tag.
std::vector<double> capture_probabilities(const Grid& grid, std::span<const double> data,
                                          const AgeShares& shares,
                                          std::span<const double> recruits);

// The recruits that a cohort's marks came from: all that ASMR counts of one that passes the last
// age.
double marked_recruits(const Grid& grid, std::span<const double> data, const AgeShares& shares,
                       int cohort);

}  // namespace gpufish::asmr
