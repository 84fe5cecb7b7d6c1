// From a formula to a rate's value in every cell.
#pragma once

#include "host/families/robust/fixes.hpp"
#include "host/families/robust/variables.hpp"

namespace gpufish::robust {

// It throws a std::invalid_argument that says what is wrong with the formula.
Predictor predictor_of(Rate rate, const Formula& formula, std::span<const Fix> fixes,
                       const Study& study, const Data& data, std::vector<std::string>& warnings);

}  // namespace gpufish::robust
