// One sheet of an .xlsx workbook, as CSV.
#pragma once

#include <string>

namespace gpufish {

inline bool is_workbook(const std::string& bytes) { return bytes.starts_with("PK\x03\x04"); }

// A row keeps its number as its line, and dates come out in ISO form. An empty `sheet` is the first
// that is not hidden.
std::string workbook_csv(const std::string& name, const std::string& bytes,
                         const std::string& sheet);

}  // namespace gpufish
