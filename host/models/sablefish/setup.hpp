// Lays out a sablefish model for given data and controls.
#pragma once

#include "host/models/framed_setup.hpp"
#include "host/models/sablefish/controls.hpp"
#include "host/models/sablefish/data.hpp"
#include "models/sablefish/model.hpp"

namespace gpufish::sablefish {

struct Settings {
  Controls controls;
  bool as_published = false;
  bool reweights = false;
  std::string freed;
};

using Setup = FramedSetup<Model>;
using Point = FramedPoint<Model>;

std::shared_ptr<const Setup> make_setup(const Data& data, const Settings& settings);

// To and from the order of the model's data.
std::vector<double> flattened(Data data);
Data with_values(Data data, std::span<const double> values);

}  // namespace gpufish::sablefish
