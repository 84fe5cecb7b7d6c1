// Growth increments: their ADMB file, and how they come from capture records.
#pragma once

#include "host/input/pairs.hpp"
#include "host/input/records.hpp"
#include "host/output/folder.hpp"
#include "models/growth/data.hpp"

namespace gpufish::growth {

// `warnings` learns of records whose own year is not their group's.
Increments read_increments(const TextFile& file, std::vector<std::string>& warnings);
OutputFile increment_file(const Increments& increments);

// From a fish's first measured capture in one year to its last in the next, if 365 days lie
// between.
Increments increments_of(std::vector<Capture> captures, const TextFile& file, int first_month);

// From each measured capture of a fish to its next on a later day. `pairs` is for records that
// came with a row for each recapture, and may be null.
Increments all_increments_of(std::vector<Capture> captures, const TextFile& file, int first_month,
                             const Pairs* pairs);

// How many measured captures follow one in an earlier model year.
int pairs_across_years(std::vector<Capture> captures, int first_month);

}  // namespace gpufish::growth
