// ASMR-1, -2 and -3 (Coggins and others 2006). docs/asmr.md has the equations:
//
//   U[t,a] = U[t+1,a+1] / s[a] + m[t,a]        K[t+1,a+1] = s[a] (K[t,a] + m[t,a] - d[t,a])
//
// Here every number of fish is divided by survivorship S[a], the product of s over younger ages,
// and so counts the recruits that it came from. U and K are then running sums along a cohort, and
// N = U + K is the cohort's size, less any removals.
#pragma once

#include "models/asmr/parameters.hpp"

namespace gpufish::asmr {

struct Stock {
  Parameters par;
  std::vector<Datum> counts;  // laid out as Grid says
  // By age.
  Vector survivorship;
  Vector inverse_survivorship;
  // By year and age, in recruits.
  Array<> unmarked;
  Array<> marked;
  Array<> present;
  Array<> chance;  // p S, the chance that a recruit is caught
  // By year: the capture probability of fully vulnerable fish, in ASMR-1 and -2.
  Vector full_capture;
  Vector expected;  // beside the counts
};

Stock equations(Model& model, const Structure& shape, std::span<const double> counts);

// These are parts of those.
void report(Model& model, const Structure& shape, const Stock& stock);
void simulate(Model& model, const Structure& shape, const Stock& stock);

}  // namespace gpufish::asmr
