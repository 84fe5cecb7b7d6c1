// The equations that a problem was recorded from, for studies that need more than its tape.
#pragma once

#include "models/tape/model.hpp"

namespace gpufish {

struct Formulation {
  Equations equations;
  Model::Settings settings;

  // With these values of the estimated parameters; none for their starts.
  Statement at(std::span<const double> parameters) const {
    Model model = Model::at(parameters, settings);
    equations(model);
    return std::move(model).statement();
  }
};

}  // namespace gpufish
