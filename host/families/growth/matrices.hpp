// Size-transition matrices, averaged over draws of the growth parameters.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/input/length_classes.hpp"

namespace gpufish::growth {

struct Traits {
  double linf;  // mm
  double k;
  double phi;
};

// A standard normal error for each draw and starting class. The original's depend only on the sum
// of those two numbers.
std::vector<double> class_errors(int draws, int classes, std::uint64_t seed, bool as_published);

// One year's growth, by starting class and then by final class. What leaves the classes is lost.
std::vector<double> mean_transitions(std::span<const Traits> draws, std::span<const double> errors,
                                     const LengthClasses& classes);

}  // namespace gpufish::growth
