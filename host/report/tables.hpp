// The report's tables of figures: the advice, and those that a family names.
#pragma once

#include <string>

#include "host/report/charts.hpp"

namespace gpufish::report {

std::string tables_html(const Results& results);

// Of management trials.
std::string performance_html(const Results& results);

}  // namespace gpufish::report
