#include "host/input/reading.hpp"

#include <algorithm>

#include "host/input/columns.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// The items of a list such as a=1,2,b=3, each with those that follow it and have no "=".
std::vector<Keep> assignments(Options& options, std::string_view name, std::string_view form) {
  std::vector<Keep> all;
  for (const std::string& item : options.words(name, {})) {
    const std::size_t equals = item.find('=');
    if (equals == 0 || equals + 1 == item.size() || (equals == std::string::npos && all.empty()))
      options.refuse(name, "{} is not {}", shown(item), form);
    if (equals != std::string::npos) all.push_back({std::string(trimmed(item.substr(0, equals)))});
    all.back().values.emplace_back(trimmed(item.substr(equals + 1)));
  }
  return all;
}

}  // namespace

std::vector<OptionSpec> reading_options(std::string_view commands) {
  return {
      {"columns", "tag=NAME,...", "Your own names for the columns of the records", commands},
      {"keep", "COLUMN=VALUE,...", "Use only these rows, as in species=bkt; may be repeated",
       commands},
      {"missing", "CODE,...", "More spellings of a missing value, in any table", commands},
      {"removed", "CODE,...", "The fates that mean dead or removed [the usual words]", commands},
      {"skip-bad-rows", "", "List unreadable rows in left_out.csv, and go on", commands},
      {"exact-tags", "", "Tags that are spelled differently are different fish", commands},
      {"date-order", "mdy|dmy|ymd", "Of dates such as 4/7/2009 [from the whole column]", commands},
      {"length-unit", "mm|cm|m|in", "Of the records' lengths [mm]", commands},
      {"decimal", "point|comma", "Settles a number such as 1,234", commands},
      {"sheet", "NAME", "Of a workbook [the first with records]", commands},
      {"echo", "", "Show each field of an ADMB file as it is read", commands},
  };
}

Reading reading_from(Options& options) {
  Reading reading;
  const auto choice = [&](std::string_view name, const std::vector<std::string_view>& choices) {
    return options.has(name) ? options.choice(name, {}, choices) : std::string();
  };
  reading.date_order = choice("date-order", {"mdy", "dmy", "ymd"});
  reading.length_unit = choice("length-unit", {"mm", "cm", "m", "in"});
  reading.decimal = choice("decimal", {"point", "comma"});
  if (options.has("missing")) reading.missing = options.words("missing", {});
  if (options.has("sheet")) reading.sheet = options.text("sheet", {});
  if (const Setting* data = options.find("data"); data != nullptr && data->values.size() == 1)
    reading.data_name = name_of_path(path_beside(data->file, data->values[0]));
  if (!options.has("columns")) return reading;
  for (const auto& [ours, pieces] : assignments(options, "columns", "COLUMN=NAME")) {
    // A name may hold commas.
    if (!is_our_column(ours) || !reading.columns.emplace(ours, listed(pieces)).second) {
      options.refuse("columns", "{} is not COLUMN=NAME, once for any of {}",
                     shown(ours + "=" + pieces[0]), our_columns());
    }
  }
  return reading;
}

void read_row_options(Options& options, Reading& reading) {
  if (options.has("keep")) reading.keep = assignments(options, "keep", "COLUMN=VALUE");
  if (options.has("removed")) reading.removed = options.words("removed", {});
  reading.skip_bad_rows = options.has("skip-bad-rows") && options.flag("skip-bad-rows");
  reading.exact_tags = options.has("exact-tags") && options.flag("exact-tags");
  reading.first_year = options.integer("first-year", 1000, 9000);
  // Each model checks its range.
  if (const Setting* last = options.find("last-year"); last != nullptr && !last->values.empty())
    reading.last_year =
        static_cast<int>(std::clamp(parse_number(last->values[0]).value_or(0.0), 0.0, 9999.0));
}

}  // namespace gpufish
