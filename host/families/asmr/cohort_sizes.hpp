// ASMR-3 with a size for every cohort, those that pass the last age too.
//
// With N a cohort's size and k its marks so far, both counted in recruits, ASMR-3's likelihood
// peaks where the cohort's recaptures R equal the sum over years of m k / (N - k). A cohort with no
// recaptures so has no limit. Here each cohort also has a few recaptures' worth of belief in the
// size N0 that its catch implies, at the capture probabilities of its neighbours:
//
//   R + w = sum(m k / (N - k)) + w N0 / N
//
// Removals take their loss from the first k, the marked fish at large, but not from the second.
// A well-sampled cohort hardly notices. The probabilities come from the sizes, so the two are found
// in turn.
#pragma once

#include <span>
#include <vector>

#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

struct CohortSizes {
  std::vector<double> recruits;  // by Grid::cohort; empty if there are no recaptures
  bool settled = false;
};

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

// By year and age, for fish long enough to tag. Cell by cell, catch over abundance is mostly the
// noise of sorting lengths into ages. So each year has the selectivity of the years around it, and
// its own catch.
std::vector<double> capture_probabilities(const Grid& grid, std::span<const double> data,
                                          const AgeShares& shares,
                                          std::span<const double> recruits);

// The recruits that a cohort's marks came from: all that ASMR counts of one that passes the last
// age.
double marked_recruits(const Grid& grid, std::span<const double> data, const AgeShares& shares,
                       int cohort);

}  // namespace gpufish::asmr
