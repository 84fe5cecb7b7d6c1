// Lays out a catch-at-age model for given data and controls.
#pragma once

#include "host/models/framed_setup.hpp"
#include "host/models/sca/controls.hpp"
#include "models/sca/model.hpp"

namespace gpufish::sca {

using Setup = FramedSetup<Model>;
using Point = FramedPoint<Model>;

// Both have been peeled.
std::shared_ptr<const Setup> make_setup(const Data& data, const Controls& controls,
                                        const std::string& freed = {});

// To and from the order of the model's data.
std::vector<double> flattened(const Model& model, const Data& data);
Data with_values(const Model& model, Data data, std::span<const double> values);

}  // namespace gpufish::sca
