// The table in an .xlsx workbook.
#pragma once

#include <string>

#include "host/input/reading.hpp"

namespace gpufish {

inline bool is_workbook(const std::string& bytes) { return bytes.starts_with("PK\x03\x04"); }

// As CSV. Unless `reading` names a sheet, it is the first that is visible and has cells; but for
// the data, one with the columns of capture records comes before one without.
std::string workbook_csv(const std::string& name, const std::string& bytes, const Reading& reading);

}  // namespace gpufish
