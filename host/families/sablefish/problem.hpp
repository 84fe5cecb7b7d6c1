// The sablefish model as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/sablefish/controls.hpp"
#include "host/families/sablefish/data.hpp"

namespace gpufish::sablefish {

// Without `centres`, the deviations of F keep their mean.
Problem make_problem(const Data& data, const Settings& settings, bool centres = true);

// A fleet's age compositions of one sex, and how widely their residuals spread.
struct SampleSet {
  std::string name;
  double total_size = 0.0;
  double largest_sdnr = 0.0;
  double limit = 0.0;

  bool passes() const { return largest_sdnr < limit; }
};

// It gives the data new sample sizes in the sets that do not pass.
std::vector<SampleSet> weigh_samples(Data& data, const Settings& settings,
                                     std::span<const double> parameters);

// From and to the order of the model's data.
Data with_values(Data data, std::span<const double> values);
std::vector<double> values_in(Data data);

}  // namespace gpufish::sablefish
