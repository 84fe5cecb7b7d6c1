// Small made-up ASMR data, with sizes that fit no pack, tile or block evenly.
#pragma once

#include <string>
#include <vector>

#include "host/families/asmr/problem.hpp"
#include "host/families/asmr/tabulate.hpp"

namespace gpufish::test {

// From "name=value name=value"; commas make lists.
Options options_from(const std::string& settings);

// Fish of 150 to 420 mm, marked and seen again at random.
Histories random_histories(int fish, int years, unsigned seed);

struct Case {
  explicit Case(const std::string& settings, int fish = 503, int years = 7);

  Draws draws(Resample resample) const;
  // Away from the optimum and from the bounds.
  std::vector<double> some_parameters(unsigned seed) const;

  Options options;
  InputFiles inputs;
  asmr::Structure variant;
  asmr::Biology biology;
  asmr::Ageing ageing;
  Histories histories;
  asmr::Tables tables;
  Problem problem;
};

// Every combination of model, likelihood, cohorts, mortality and quirks.
std::vector<std::string> every_variant();

}  // namespace gpufish::test
