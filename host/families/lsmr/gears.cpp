#include "host/families/lsmr/gears.hpp"

#include <set>

#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/output/table.hpp"

namespace gpufish::lsmr {
namespace {

constexpr std::string_view kOnlyGear = "all";

std::map<std::string, std::string> read_gear_map(const TextFile& file) {
  CsvReader row(file, {"GEAR_CODE", "CODE", "GEAR", "GEAR_GROUP", "GROUP"});
  const std::size_t code = row.column("gear code", {"GEAR_CODE", "CODE", "GEAR"});
  const std::size_t group = row.column("gear group", {"GEAR_GROUP", "GROUP"});
  std::map<std::string, std::string> groups;
  while (row.next()) {
    if (row[code].empty() || row[group].empty())
      refuse_at(file.name, row.line(), "a code or its group is blank");
    const auto known = groups.emplace(row[code], row[group]).first;
    if (known->second != row[group])
      refuse_at(file.name, row.line(), "gear {} is already in group {}", shown(row[code]),
                shown(known->second));
  }
  if (groups.empty()) refuse_at(file.name, 1, "there are no gear codes");
  return groups;
}

}  // namespace

Gears::Gears(const TextFile& file, const Records& records, Options& options, InputFiles& inputs)
    : codes_(column_by_line(file, "gear")) {
  for (const char* name : {"gear-map", "gear-groups"}) {
    if (options.has(name) && codes_.empty())
      options.refuse(name, file.name + " has no gear column");
  }
  if (options.has("gear-map")) groups_ = read_gear_map(inputs.read(options.path("gear-map")));
  std::set<std::string> present;
  for (const Capture& capture : records.captures) present.insert(group(capture));
  present.erase("");
  if (present.empty()) refuse_at(file.name, records.captures[0].line, "no record has a known gear");

  names_ = options.words("gear-groups", {present.begin(), present.end()});
  for (const std::string& name : names_) {
    if (!present.contains(name)) {
      options.refuse("gear-groups", "no record is of group {}; there are {}", shown(name),
                     printable(listed({present.begin(), present.end()})));
    }
    if (std::ranges::count(names_, name) > 1)
      options.refuse("gear-groups", shown(name) + " is named twice");
  }
  if (names_.empty() || std::ssize(names_) > limits::kFleets) {
    options.refuse("gear-groups", "there must be 1 to {} groups, not {}; see --gear-map",
                   limits::kFleets, names_.size());
  }
}

std::string Gears::code(const Capture& capture) const {
  return codes_.empty() ? std::string(kOnlyGear) : codes_[capture.line];
}

std::string Gears::group(const Capture& capture) const {
  if (groups_.empty()) return code(capture);
  const auto found = groups_.find(code(capture));
  return found == groups_.end() ? "" : found->second;
}

int Gears::number(const Capture& capture) const {
  const auto found = std::ranges::find(names_, group(capture));
  return found == names_.end() ? -1 : static_cast<int>(found - names_.begin());
}

int read_effort(const TextFile& file, Tables& tables) {
  CsvReader row(file, {"YEAR", "EFFORT", "SETS"});
  const std::size_t year = row.column("year", {"YEAR"});
  const std::size_t effort = row.column("effort", {"EFFORT", "SETS"});
  const std::vector<std::string_view> step_names{"STEP", "QUARTER"};
  const std::vector<std::string_view> gear_names{"GEAR", "GEAR_GROUP"};
  const auto step =
      tables.steps_per_year > 1 ? row.column("step", step_names) : row.find_column(step_names);
  const auto gear =
      tables.gears() > 1 ? row.column("gear", gear_names) : row.find_column(gear_names);
  std::ranges::fill(tables.effort, 0.0);
  int unused = 0;
  while (row.next()) {
    const int t = static_cast<int>(row.whole(year, 0, 9999)) - tables.first_year;
    const int quarter = step ? static_cast<int>(row.whole(*step, 1, 4)) - 1 : 0;
    const double amount = row.within(effort, 0, limits::kCount);
    // Where the records name no gears, all effort is the one gear's.
    const bool named = gear && tables.gear_names[0] != kOnlyGear;
    const auto k = static_cast<int>(
        named ? std::ranges::find(tables.gear_names, row[*gear]) - tables.gear_names.begin() : 0);
    if (t < 0 || t >= tables.years || k == tables.gears()) {
      ++unused;
    } else {
      tables.effort[tables.visit(k, t * tables.steps_per_year + quarter % tables.steps_per_year)] +=
          amount;
    }
  }
  return unused;
}

Table effort_table(const Tables& tables) {
  Table table({"gear", "year", "step", "effort"});
  for (int visit = 0; visit < std::ssize(tables.effort); ++visit) {
    const int step = visit % tables.steps();
    table.row(tables.gear_names[visit / tables.steps()], tables.year_of(step),
              step % tables.steps_per_year + 1, tables.effort[visit]);
  }
  return table;
}

}  // namespace gpufish::lsmr
