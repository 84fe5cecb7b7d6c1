// The growth model as the engine sees it.
#pragma once

#include "host/input/length_classes.hpp"
#include "host/models/framed_setup.hpp"
#include "host/models/growth/increments.hpp"
#include "models/growth/model.hpp"

namespace gpufish::growth {

struct Settings {
  double measurement_variance = 88.6;    // mm^2
  LengthClasses classes = kChubClasses;  // of the size transitions
  bool as_published = false;
  bool any_liberty = false;
  bool estimates_measuring = false;
  bool one_curve = false;
};

using Setup = FramedSetup<Model>;

std::shared_ptr<const Setup> make_setup(const Increments& increments, const Settings& settings);
Problem make_problem(const Increments& increments, const Settings& settings);

}  // namespace gpufish::growth
