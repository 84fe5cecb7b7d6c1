#include "host/families/asmr/biology_sources.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/text.hpp"
#include "host/results/run_record.hpp"

namespace gpufish::asmr {
namespace {

constexpr std::string_view kChubsDefaults = "the defaults, which are the humpback chub's";

std::string source_of(const Options& options, const Biology& biology, const std::string& table_file,
                      std::string_view name) {
  if (const Setting* given = options.find(name))
    return given->file.empty() ? "the command line" : given->file;
  if (!table_file.empty() && (name == "terminal-age" || name == "linf" || name == "growth-k"))
    return table_file;
  if (name == "growth-t0") return "a guess, for want of a value";
  if (name == "last-age" && biology.last_age != Biology{}.last_age)
    return "the length of the study and the mortality";
  return std::string(kChubsDefaults);
}

// Without a value of its own, does it make another species' results wrong?
bool matters(const Options& options, const Biology& biology, std::string_view name) {
  const auto& in_force = options.in_force();
  const bool estimated = in_force.contains("mortality-prior-sd");
  if (name == "mortality") return !estimated;
  if (name == "mortality-prior-median")
    return std::get<double>(in_force.at("mortality-prior-sd")) > 0.0;
  if (name == "growth-k") return biology.lorenzen || in_force.contains("growth-t0");
  if (name == "linf") return !biology.lorenzen || in_force.contains("growth-t0");
  return name == "growth-t0";
}

bool is_another_species(const Biology& biology, bool from_tables) {
  Options none;
  const Biology chub = read_biology(none);
  if (from_tables) return std::abs(biology.linf / chub.linf - 1.0) > 0.05;
  const int a = chub.adult_age - biology.first_age;
  return biology.own_growth &&
         !(a >= 0 && a < biology.ages() &&
           biology.length_at_age[a] == chub.length_at_age[chub.adult_age - chub.first_age]);
}

}  // namespace

BiologySources::BiologySources(const Options& options, const Biology& biology,
                               const std::string& table_file) {
  std::vector<std::pair<std::string, std::vector<std::string>>> sources;
  if (!table_file.empty()) {
    const std::string ages = fmt::format("ages {}-{}", biology.first_age, biology.last_age);
    sources.push_back({table_file, {biology.own_growth ? ages : ages + " and their lengths"}});
  }
  const bool another_species = is_another_species(biology, !table_file.empty());
  for (const std::string_view name :
       {"first-age", "last-age", "adult-age", "terminal-age", "mortality", "mortality-prior-median",
        "linf", "growth-k", "growth-t0", "log-growth", "length-at-age", "age-polynomial",
        "length-cv", "min-length", "year-start"}) {
    const auto value = options.in_force().find(name);
    if (value == options.in_force().end() || value_text(value->second) == "[]") continue;
    const std::string source = source_of(options, biology, table_file, name);
    auto group =
        std::ranges::find_if(sources, [&](const auto& each) { return each.first == source; });
    if (group == sources.end()) group = sources.insert(group, {source, {}});
    const bool long_list = name == "length-at-age" || name == "age-polynomial";
    std::string text =
        long_list ? std::string(name) : fmt::format("{} {}", name, value_text(value->second));
    if (text.ends_with(".0")) text.resize(text.size() - 2);
    group->second.push_back(text);
    if (another_species && !options.has(name) && source != table_file &&
        matters(options, biology, name))
      borrowed_.push_back("--" + text);
  }
  for (const auto& [source, values] : sources)
    lines_.push_back(fmt::format("biology from {}: {}", source, fmt::join(values, ", ")));
}

void BiologySources::tell(DataNotes& notes) const {
  notes.lines.insert(notes.lines.end(), lines_.begin(), lines_.end());
  notes.lists["biology"] = lines_;
  if (borrowed_.empty()) return;
  notes.doubt(
      "biology",
      "growth is not the humpback chub's, but the rest of the biology was not all given, so these "
      "are the chub's or a guess: {}. Every estimate follows them. Give this species' own values",
      listed(borrowed_));
}

}  // namespace gpufish::asmr
