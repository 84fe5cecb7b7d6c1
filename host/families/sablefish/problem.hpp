// The sablefish model as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/sablefish/controls.hpp"
#include "host/families/sablefish/data.hpp"

namespace gpufish::sablefish {

Problem make_problem(const Data& data, const Settings& settings);

// From the order of the model's data.
Data with_values(Data data, std::span<const double> values);

}  // namespace gpufish::sablefish
