// One worksheet, as CSV.
#pragma once

#include "host/input/cells.hpp"

namespace gpufish {

inline constexpr int kMostSheetRows = 1 << 20;

// A row keeps its number as its line. Cells that are merged down a column all get the value.
std::string sheet_csv(const ZippedXml& archive, const std::string& path, const CellFormats& formats,
                      int most_rows = kMostSheetRows);

}  // namespace gpufish
