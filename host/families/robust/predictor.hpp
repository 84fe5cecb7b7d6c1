// From a formula to a rate's value in every cell.
#pragma once

#include "host/families/robust/fixes.hpp"
#include "host/families/robust/variables.hpp"

namespace gpufish::robust {

// A rate whose logit is beyond this is taken to be at 0 or 1. The bounds are a little further out.
inline constexpr double kLogitAtBound = 8.0;

// It throws a std::invalid_argument that says what is wrong with the formula.
Predictor predictor_of(Rate rate, const Formula& formula, std::span<const Fix> fixes,
                       const Study& study, const Data& data, std::vector<std::string>& warnings);

}  // namespace gpufish::robust
