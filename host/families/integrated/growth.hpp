// The growth of recaptured fish, from their marking to each later capture.
#pragma once

#include "host/families/family.hpp"
#include "host/input/histories.hpp"
#include "host/maths/fabens.hpp"
#include "models/integrated/data.hpp"

namespace gpufish::integrated {

// From fish that were measured twice within 20 days, if there are enough.
struct MeasurementError {
  double sd = 0.0;  // mm
  int pairs = 0;
};
std::optional<MeasurementError> measurement_error_of(const Records& records, double min_length);

// With an Linf among the lengths of large fish. It refuses too few recaptures.
FabensCurve rough_growth(const Histories& histories, const std::string& file);

// The rough curve moves each increment to its class's mean length and a whole number of years.
void add_increments(const Histories& histories, Data& data, DataNotes& notes);

}  // namespace gpufish::integrated
