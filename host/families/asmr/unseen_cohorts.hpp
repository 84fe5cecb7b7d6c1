// The check `unseen_cohorts`. Of a cohort that passes the last age before the last year, ASMR
// counts only the fish that were caught.
#pragma once

#include "host/families/asmr/cohort_sizes.hpp"
#include "host/families/family.hpp"

namespace gpufish::asmr {

// Marks the outputs that miss over 5% of their fish in that way, and raises the doubt. If the
// estimates will come from `size_cohorts` instead, it only warns of the base fit.
void check_unseen_cohorts(const Structure& model, const AgeShares& shares, bool superseded,
                          Problem& problem, DataNotes& notes);

}  // namespace gpufish::asmr
