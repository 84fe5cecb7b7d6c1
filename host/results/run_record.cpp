#include "host/results/run_record.hpp"

#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "host/platform/paths.hpp"

namespace gpufish {
namespace {

using Json = nlohmann::ordered_json;

constexpr const char* kSeparators =
    std::filesystem::path::preferred_separator == '/' ? "/" : "/\\:";
constexpr std::array kSections{"scenarios", "grid"};

Json json_of(const Options::Value& value) {
  return std::visit([](const auto& plain) { return Json(plain); }, value);
}

Options::Value value_of(const Json& json) {
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_string()) return json.get<std::string>();
  if (json.is_array()) return json.get<std::vector<double>>();
  if (json.is_number_unsigned() && json.get<std::uint64_t>() > INT64_MAX)
    return json.get<std::uint64_t>();
  if (json.is_number_integer()) return json.get<std::int64_t>();
  return json.is_null() ? kMissing : json.get<double>();
}

double number_of(const Json& json) { return json.is_null() ? kMissing : json.get<double>(); }

// Takes a key out of an object.
Json take(Json& json, const char* key) {
  Json value = std::move(json.at(key));
  json.erase(key);
  return value;
}

Backend take_backend(Json& json) {
  const std::string simd = json.contains("simd") ? take(json, "simd").get<std::string>() : "";
  const auto name = take(json, "backend").get<std::string>();
  for (const Backend backend : kBackends) {
    if (backend_name(backend) == name && simd_name(backend) == simd) return backend;
  }
  throw std::invalid_argument("unknown back end");
}

}  // namespace

std::string_view version() { return GPUFISH_VERSION; }

void RunRecord::note(const Options& options, const InputFiles& read) {
  for (const auto& [name, value] : options.in_force()) settings[name] = value;
  for (const char* name : kSections) {
    Section section;
    for (const Setting& each : options.section(name)) {
      section.emplace_back(
          fmt::format("{}", fmt::join(each.path.begin() + 1, each.path.end(), ".")), each.values);
    }
    if (!section.empty()) sections[name] = section;
  }
  for (const TextFile& file : read.all()) {
    if (std::ranges::count(inputs, file.name, &InputRecord::file) == 0)
      inputs.push_back({file.name, file.bytes, fmt::format("xxh64:{:016x}", file.checksum)});
  }
}

bool RunRecord::converged() const {
  return std::ranges::count(shortfalls, kContradiction) == std::ssize(shortfalls);
}

std::string RunRecord::text(const std::string& fact) const {
  return facts.contains(fact) ? value_text(facts.at(fact)) : "";
}

std::int64_t RunRecord::count(const std::string& fact) const {
  return facts.contains(fact) ? std::get<std::int64_t>(facts.at(fact)) : 0;
}

double RunRecord::number(const std::string& fact) const {
  const auto found = facts.find(fact);
  const double* value = found == facts.end() ? nullptr : std::get_if<double>(&found->second);
  return value == nullptr ? kMissing : *value;
}

std::string RunRecord::setting(const std::string& name) const {
  return settings.contains(name) ? value_text(settings.at(name)) : "";
}

std::string value_text(const Options::Value& value) {
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? *text : json_of(value).dump();
}

bool can_change_results(std::string_view setting) {
  constexpr std::array<std::string_view, 12> kHarmless{
      "strict",    "threads", "batch-size", "out",      "config",  "device",
      "no-report", "echo",    "shard",      "progress", "dry-run", "verdict-at-merge"};
  return std::ranges::count(kHarmless, setting) == 0;
}

std::string to_json(const RunRecord& record) {
  Json json{{"format", 1}, {"version", record.version}, {"command", record.command}};
  json["verdict"] = verdict_name(record.verdict());
  json["doubts"] = Json::array();
  for (const Doubt& doubt : record.doubts)
    json["doubts"].push_back({{"check", doubt.check}, {"message", doubt.message}});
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
  json["settings"] = Json::object();
  for (const auto& [name, value] : record.settings) json["settings"][name] = json_of(value);
  for (const auto& [name, section] : record.sections) {
    for (const auto& [key, values] : section) json[name][key] = values;
  }
  json["inputs"] = Json::array();
  for (const InputRecord& input : record.inputs) {
    json["inputs"].push_back(
        {{"file", input.file}, {"bytes", input.bytes}, {"checksum", input.checksum}});
  }
  json["warnings"] = record.warnings;
  json["shortfalls"] = record.shortfalls;
  json["files"] = record.files;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

RunRecord record_from_json(const std::string& text) {
  Json json = Json::parse(text);
  json.erase("format");
  json.erase("verdict");
  RunRecord record{
      {}, take(json, "version"), take(json, "command"), take(json, "seed"), take_backend(json)};
  if (json.contains("status")) {
    record.base = {status_named(take(json, "status").get<std::string>()),
                   number_of(take(json, "objective")), number_of(take(json, "max_gradient")),
                   take(json, "evaluations")};
  }
  for (const Json settings = take(json, "settings"); const auto& entry : settings.items())
    record.settings[entry.key()] = value_of(entry.value());
  for (const Json& input : take(json, "inputs"))
    record.inputs.push_back({input.at("file"), input.at("bytes"), input.at("checksum")});
  for (const Json& doubt : json.contains("doubts") ? take(json, "doubts") : Json::array())
    record.doubts.push_back({doubt.at("check"), doubt.at("message")});
  take(json, "warnings").get_to(record.warnings);
  take(json, "shortfalls").get_to(record.shortfalls);
  take(json, "files").get_to(record.files);
  for (const auto& entry : json.items()) {
    if (entry.value().is_object()) {
      for (const auto& key : entry.value().items())
        record.sections[entry.key()].emplace_back(key.key(), key.value());
    } else if (entry.value().is_array()) {
      entry.value().get_to(record.lists[entry.key()]);
    } else {
      record.facts[entry.key()] = value_of(entry.value());
    }
  }
  return record;
}

std::vector<std::string> files_recorded_in(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path_named(path), absent)) return {};
  const Json json = Json::parse(std::ifstream(path_named(path)), nullptr, false);
  std::vector<std::string> names;
  if (!json.is_object()) return names;
  for (const Json& entry : json.value("files", Json::array())) {
    const std::string name = entry.is_string() ? entry.get<std::string>() : "";
    // Nothing outside the folder is ever removed, whatever the record says.
    if (!name.empty() && name[0] != '.' && name.find_first_of(kSeparators) == std::string::npos)
      names.push_back(name);
  }
  return names;
}

}  // namespace gpufish
