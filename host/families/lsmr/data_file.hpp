// LSMR's ADMB data file. docs/lsmr.md has the layout.
#pragma once

#include "host/input/files.hpp"
#include "host/output/table.hpp"
#include "models/lsmr/tables.hpp"

namespace gpufish::lsmr {

// Steps shorter than a year, and tables that were drawn apart, suit only one of the forms.
// `form` is empty if nothing is to be fitted.
Tables read_data_file(const TextFile& file, std::string_view form);

std::string data_file_text(const Tables& tables);
Table counts_table(const Tables& tables);

}  // namespace gpufish::lsmr
