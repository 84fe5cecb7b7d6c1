// Capture histories as a table: a column `ch`, as RMark and marked keep them, or a column of 0 and
// 1 for each occasion, as FSA does.
#pragma once

#include "host/input/mark_file.hpp"

namespace gpufish {

bool is_history_table(const TextFile& file);
MarkFile read_history_table(const TextFile& file);

}  // namespace gpufish
