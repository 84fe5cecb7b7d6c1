// From capture histories to counts by year and length class.
#pragma once

#include "host/families/integrated/settings.hpp"
#include "host/input/histories.hpp"

namespace gpufish::integrated {

// The classes, the catch and the m-array. Years without a catch at either end are left out.
Data tables_of(const Histories& histories, double min_length, const Settings& settings,
               const std::string& file);

// A length beyond the classes is in the nearest.
int class_of(const Data& data, double length);

// Of the lengths at marking.
double length_quantile(const Histories& histories, double probability);

// Lengths are often kept to the nearest 5 or 10 mm.
double resolution_of(const Histories& histories);

}  // namespace gpufish::integrated
