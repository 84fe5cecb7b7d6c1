// run.json: what was run, on what, and how it ended.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/input/files.hpp"
#include "host/input/options.hpp"
#include "kernels/backend.hpp"

namespace gpufish {

std::string_view version();

struct RunRecord {
  std::string command;
  std::uint64_t seed = 0;
  Backend backend = Backend::kReference;
  std::optional<FitSummary> base;
  std::map<std::string, Options::Value> facts;  // further top-level keys
  std::map<std::string, std::vector<std::string>> lists;
  std::vector<std::string> warnings;
  std::vector<std::string> files;
};

std::string to_json(const RunRecord& record, const Options& options, const InputFiles& inputs);

// The files that an earlier record says its run wrote; none if it is absent or unreadable.
std::vector<std::string> files_recorded_in(const std::string& path);

}  // namespace gpufish
