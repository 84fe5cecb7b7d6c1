#include "host/output/run_record.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <fstream>

namespace gpufish {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const Options::Value& value) {
  return std::visit([](const auto& plain) { return Json(plain); }, value);
}

Json tables_of(const std::vector<Setting>& section) {
  Json tables = Json::object();
  for (const Setting& setting : section) {
    tables[fmt::format("{}", fmt::join(setting.path.begin() + 1, setting.path.end(), "."))] =
        setting.values;
  }
  return tables;
}

}  // namespace

std::string_view version() { return GPUFISH_VERSION; }

std::string to_json(const RunRecord& record, const Options& options, const InputFiles& inputs) {
  Json json{{"format", 1}, {"version", version()}, {"command", record.command}};
  if (record.base) {
    json["status"] = status_name(record.base->status);
    json["objective"] = record.base->objective;
    json["max_gradient"] = record.base->max_gradient;
    json["evaluations"] = record.base->evaluations;
  }
  json["seed"] = record.seed;
  json["backend"] = backend_name(record.backend);
  if (!simd_name(record.backend).empty()) json["simd"] = simd_name(record.backend);
  for (const auto& [name, value] : record.facts) json[name] = json_of(value);
  for (const auto& [name, list] : record.lists) json[name] = list;
  for (const auto& [name, value] : options.in_force()) json["settings"][name] = json_of(value);
  for (const char* name : {"scenarios", "grid"}) {
    if (const auto section = options.section(name); !section.empty())
      json[name] = tables_of(section);
  }
  json["inputs"] = Json::array();
  for (const TextFile& file : inputs.all()) {
    json["inputs"].push_back({{"file", file.name},
                              {"bytes", file.bytes},
                              {"checksum", fmt::format("xxh64:{:016x}", file.checksum)}});
  }
  json["warnings"] = record.warnings;
  json["files"] = record.files;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<std::string> files_recorded_in(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return {};
  const Json json = Json::parse(std::ifstream(path), nullptr, false);
  std::vector<std::string> names;
  if (!json.is_object()) return names;
  for (const Json& entry : json.value("files", Json::array())) {
    const std::string name = entry.is_string() ? entry.get<std::string>() : "";
    // Nothing outside the folder is ever removed, whatever the record says.
    if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos)
      names.push_back(name);
  }
  return names;
}

}  // namespace gpufish
