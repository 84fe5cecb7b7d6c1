// ASMR on tables, and ASMR on capture records.
#pragma once

#include "host/models/asmr/table_file.hpp"
#include "host/models/family.hpp"

namespace gpufish::asmr {

std::unique_ptr<Assessment> assess_tables(TableFile file, Options& options);
// `file` must outlive the assessment.
std::unique_ptr<Assessment> assess_records(const TextFile& file, Options& options,
                                           InputFiles& inputs);

}  // namespace gpufish::asmr
