// The model year and the smallest length, where the records are all that there is to go by.
#pragma once

#include "host/input/histories.hpp"

namespace gpufish {

// For a start of the year that nobody chose.
void doubt_split_season(const TextFile& file, const Records& records, int first_month);

// --year-start and --min-length, with defaults that suit these records.
TaggingRules suited_rules(const TextFile& file, Options& options);

// The same, for a model that can do without lengths.
TaggingRules suited_rules_for(const TextFile& file, Options& options);

}  // namespace gpufish
