// The original ADMB program's files: tables, scenario tables and the run file.
#pragma once

#include <string>

#include "host/families/asmr/biology.hpp"
#include "host/families/asmr/tables.hpp"
#include "host/input/files.hpp"
#include "host/output/folder.hpp"

namespace gpufish::asmr {

inline constexpr double kEndMark = 999;

struct TableFile {
  Biology biology;
  Tables tables;
  std::string warning;  // of counts that were left out, if any were
};

bool is_table_file(const TextFile& file);
bool is_run_file(const TextFile& file);

// Recaptures by tagging year must agree with the other tables only if they are to be fitted.
TableFile read_table_file(const TextFile& file, bool by_cohort);
// Replaces the counts.
void read_scenario_file(const TextFile& file, bool by_cohort, TableFile& into);
// The table file, and the pooled tables as CSV.
std::vector<OutputFile> table_files(const Biology& biology, const Tables& tables);

// Sets the options that the run file implies, and reads the files that it names.
TableFile read_run_file(const TextFile& file, Options& options, InputFiles& inputs);

}  // namespace gpufish::asmr
