// Columns that seem to hold species, fates, old tags or ages, but are not used.
#pragma once

#include <span>

#include "host/input/rows.hpp"

namespace gpufish {

// `tags` are those of the rows that were read.
void tell_of_unused_columns(const RecordRows& rows, std::span<const std::string_view> tags);

}  // namespace gpufish
