#include "host/input/scenario.hpp"

#include <algorithm>
#include <map>

#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

void set_range_end(const Setting& setting, Condition& condition) {
  const std::string& end = setting.path.back();
  const auto value = parse_number(setting.values.size() == 1 ? setting.values[0] : "");
  if ((end != "from" && end != "to") || !value) {
    setting.refuse("a range is written { from = NUMBER, to = NUMBER }");
  }
  (end == "from" ? condition.range.lowest : condition.range.highest) = *value;
  if (condition.range.lowest > condition.range.highest) setting.refuse("the range runs backwards");
}

// `depth` is the position of the column's name in the setting's path.
void add_condition(const Setting& setting, std::size_t depth, std::vector<Condition>& filter) {
  auto condition = std::ranges::find(filter, setting.path[depth], &Condition::column);
  if (condition == filter.end())
    condition = filter.insert(condition, {setting, setting.path[depth]});
  if (setting.path.size() > depth + 1) return set_range_end(setting, *condition);
  if (setting.values.empty()) setting.refuse("the list is empty");
  condition->values = setting.values;
}

// The text that each capture has in a condition's column.
std::vector<std::string> column_of(const Condition& condition, const Records& records,
                                   const TextFile& file, int first_month) {
  std::vector<std::string> fields;
  if (condition.column == "month" || condition.column == "year") {
    for (const Capture& capture : records.captures) {
      if (condition.column == "month" && capture.moment.month == 0)
        refuse_at(file.name, capture.line, "there is no month, as {} needs",
                  condition.source.place());
      fields.push_back(std::to_string(condition.column == "month"
                                          ? capture.moment.month
                                          : model_year(capture.moment, first_month)));
    }
    return fields;
  }
  CsvReader row = open_records(file);
  const auto column = find_column(file, row, condition.column);
  if (!column) condition.source.refuse(fmt::format("{} has no such column", file.name));
  for (const Capture& capture : records.captures) {
    while (row.line() < capture.line && row.next_readable()) {
    }
    if (!condition.values.empty() || is_missing(row[*column], file.reading->missing)) {
      fields.emplace_back(row[*column]);
    } else if (const auto number = row.number(*column)) {
      fields.push_back(fmt::format("{}", *number));
    } else {
      refuse_at(file.name, row.line(), "{} is not a number, as {} needs", shown(row[*column]),
                condition.source.place());
    }
  }
  return fields;
}

void narrow_to_range(const Condition& condition, const std::vector<std::string>& fields,
                     std::vector<bool>& matches, std::vector<std::string>& warnings) {
  int blank = 0;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const auto value = parse_number(fields[i]);
    blank += value ? 0 : 1;
    matches[i] = matches[i] && value && *value >= condition.range.lowest &&
                 *value <= condition.range.highest;
  }
  if (blank == 0) return;
  warnings.push_back(fmt::format("{}: {} records have no value in this column, and are kept",
                                 condition.source.place(), blank));
}

void narrow_to_values(const Condition& condition, const std::vector<std::string>& fields,
                      std::vector<bool>& matches, std::vector<std::string>& warnings) {
  std::map<std::string_view, bool> seen;
  for (const std::string& value : condition.values) seen[value] = false;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const auto value = seen.find(fields[i]);
    if (value != seen.end()) value->second = true;
    matches[i] = matches[i] && value != seen.end();
  }
  for (const auto& [value, found] : seen) {
    if (found) continue;
    warnings.push_back(fmt::format("{}: no record has {}", condition.source.place(), shown(value)));
  }
}

}  // namespace

std::vector<Scenario> read_scenarios(Options& options, bool comparing) {
  const std::string rule = options.choice("scenario-rule", "records", {"records", "fish", "both"});
  if (rule == "both" && !comparing) options.refuse("scenario-rule", "both is for gpufit scenarios");
  std::vector<Scenario> scenarios;
  for (const Setting& setting : options.section("scenarios")) {
    if (setting.path.size() < 3) setting.refuse("a scenario is a table, as [scenarios.NAME]");
    if (setting.path[1] == "none") setting.refuse("the name none stands for no scenario");
    auto scenario = std::ranges::find(scenarios, setting.path[1], &Scenario::name);
    if (scenario == scenarios.end()) {
      scenario = scenarios.insert(scenario, {setting.path[1]});
    }
    const std::string& next = setting.path[2];
    const bool numbered = next.starts_with('#') && setting.path.size() > 3;
    const double position = numbered ? parse_number(next.substr(1)).value_or(1.0) : 1.0;
    const auto filter = static_cast<std::size_t>(std::clamp(position, 1.0, 1e4));
    scenario->filters.resize(std::max(filter, scenario->filters.size()));
    add_condition(setting, numbered ? 3 : 2, scenario->filters[filter - 1]);
  }
  std::vector<Scenario> with_rules;
  for (const Scenario& scenario : scenarios) {
    if (rule != "fish") with_rules.push_back(scenario);
    if (rule != "records")
      with_rules.push_back({scenario.name, scenario.filters, ScenarioRule::kFish});
  }
  return with_rules;
}

std::vector<Capture> apply_scenario(const Scenario& scenario, const Records& records,
                                    const TextFile& file, int first_month,
                                    std::vector<std::string>& warnings) {
  const std::size_t count = records.captures.size();
  std::vector<bool> dropped(count);
  for (const std::vector<Condition>& filter : scenario.filters) {
    std::vector<bool> matches(count, !filter.empty());
    for (const Condition& condition : filter) {
      const auto narrow = condition.values.empty() ? narrow_to_range : narrow_to_values;
      narrow(condition, column_of(condition, records, file, first_month), matches, warnings);
    }
    for (std::size_t i = 0; i < count; ++i) dropped[i] = dropped[i] || matches[i];
  }

  std::vector<bool> seen_elsewhere(records.fish);
  for (std::size_t i = 0; i < count; ++i) {
    if (!dropped[i]) seen_elsewhere[records.captures[i].fish] = true;
  }
  std::vector<Capture> kept;
  for (std::size_t i = 0; i < count; ++i) {
    const Capture& capture = records.captures[i];
    const bool keep =
        scenario.rule == ScenarioRule::kFish ? seen_elsewhere[capture.fish] : !dropped[i];
    if (keep) kept.push_back(capture);
  }
  if (kept.size() == count) {
    warnings.push_back(fmt::format("scenario {} drops no records", shown(scenario.name)));
  }
  return kept;
}

}  // namespace gpufish
