// run.json: what was run, on what, and how it ended.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/input/files.hpp"
#include "host/input/options.hpp"
#include "host/results/verdict.hpp"
#include "kernels/backend.hpp"

namespace gpufish {

std::string_view version();

struct InputRecord {
  std::string file;
  std::uint64_t bytes = 0;
  std::string checksum;
};

struct RunRecord : Findings {
  // Key and values, in the order of the file.
  using Section = std::vector<std::pair<std::string, std::vector<std::string>>>;

  std::string version{gpufish::version()};
  std::string command;
  std::uint64_t seed = 0;
  Backend backend = Backend::kReference;
  std::optional<FitSummary> base;
  std::map<std::string, Options::Value> facts;  // further top-level keys
  std::map<std::string, std::vector<std::string>> lists;
  std::map<std::string, Options::Value> settings;
  std::map<std::string, Section> sections;
  std::vector<InputRecord> inputs;
  std::vector<std::string> files;

  // A run can fail although it converged.
  bool converged() const;

  // Adds the settings in force, and the inputs.
  void note(const Options& options, const InputFiles& read);
  // A fact, or a setting; empty or 0 if there is none.
  std::string text(const std::string& fact) const;
  std::int64_t count(const std::string& fact) const;
  double number(const std::string& fact) const;  // NaN if there is none
  std::string setting(const std::string& name) const;
};

std::string value_text(const Options::Value& value);
// All but such settings as threads and the folder.
bool can_change_results(std::string_view setting);

std::string to_json(const RunRecord& record);
// It throws if the text is not such a record.
RunRecord record_from_json(const std::string& text);

// The files that an earlier record says its run wrote; none if it is absent or unreadable.
std::vector<std::string> files_recorded_in(const std::string& path);

}  // namespace gpufish
