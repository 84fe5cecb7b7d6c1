// How estimates change as the last years of data are peeled away (Mohn 1999).
#pragma once

#include <string>
#include <vector>

#include "host/uncertainty/estimates.hpp"

namespace gpufish {

struct PeelTerm {
  std::string year;
  double peel = kMissing;
  double full = kMissing;
  double term = kMissing;  // (peel - full) / full
};

// At the peel's last year; or at the year before, for a quantity such as ASMR-3's recruits that
// even the full fit cannot estimate in its last year.
PeelTerm peel_term(const std::string& quantity, const std::vector<Estimate>& full,
                   int full_last_year, const std::vector<Estimate>& peel, int peel_last_year);

// The outputs that have a value for `last_year`, each named once.
std::vector<std::string> yearly_quantities(const Problem& problem, int last_year);

}  // namespace gpufish
