// report.html: one page that needs no network and runs no script.
#pragma once

#include <string_view>

#include "host/output/folder.hpp"
#include "host/report/captions.hpp"
#include "host/results/run_record.hpp"

namespace gpufish {

// The page, and each figure as an SVG file. `summary` is what the run prints.
std::vector<OutputFile> report_files(const RunRecord& record, const std::vector<OutputFile>& files,
                                     const Captions& captions, std::string_view summary);

}  // namespace gpufish
