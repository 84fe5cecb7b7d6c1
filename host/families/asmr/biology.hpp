// The species: ages, growth and mortality. Defaults are those of humpback chub in Grand Canyon.
#pragma once

#include <vector>

#include "host/input/options.hpp"

namespace gpufish::asmr {

struct Biology {
  int first_age = 2;
  int last_age = 50;
  int adult_age = 4;
  int terminal_age = 15;  // the oldest whose last-year abundance is a parameter
  double linf = 440.0;    // mm
  double growth_k = 0.122;
  double mortality = 0.13;  // of a fish of length linf; instantaneous, per year
  bool lorenzen = false;
  std::vector<double> length_at_age;              // mm, from the first age
  std::vector<int> epoch_ends{1990, 1995, 1999};  // the last epoch runs to the last year
  bool own_growth = false;  // so that the chub's age-from-length curve cannot apply

  int ages() const { return last_age - first_age + 1; }
  // These take an index from the first age. A year's survival is exp(-mortality * hazard).
  double hazard(int a) const;
  // Over all younger ages.
  double hazard_to(int a) const;
  double survivorship(int a) const;
  // Of every age, under any adult mortality.
  std::vector<double> survivorships(double adult_mortality) const;
};

// Given the `years` of a study, and growth but no last age, it chooses one that next to no cohort
// passes in that time.
Biology read_biology(Options& options, int years = 0);
// For a table file, whose ages are fixed and whose other figures become the defaults.
Biology read_biology(Options& options, Biology from_file);

// Whether --linf or --growth-k was given without a curve, so that t0 is taken as 0.
bool implies_von_bertalanffy(const Options& options);

}  // namespace gpufish::asmr
