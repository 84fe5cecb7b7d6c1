#include "host/input/reading.hpp"

#include <algorithm>

#include "host/input/records.hpp"
#include "host/input/text.hpp"

namespace gpufish {

std::vector<OptionSpec> reading_options(std::string_view commands) {
  return {
      {"columns", "tag=NAME,...", "Your own names for the columns of the records", commands},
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
  if (options.has("sheet")) reading.sheet = options.text("sheet", {});
  if (const Setting* data = options.find("data"); data != nullptr && data->values.size() == 1)
    reading.data_name = name_of_path(path_beside(data->file, data->values[0]));
  if (!options.has("columns")) return reading;
  for (const std::string& pair : options.words("columns", {})) {
    const std::size_t equals = pair.find('=');
    const std::string ours(trimmed(std::string_view(pair).substr(0, equals)));
    if (equals >= pair.size() - 1 || usual_names(ours).empty() ||
        !reading.columns.emplace(ours, pair.substr(equals + 1)).second) {
      options.refuse("columns", shown(pair) +
                                    " is not COLUMN=NAME, once for any of tag, date, length, trip, "
                                    "river, river_mile, gear and set");
    }
  }
  return reading;
}

}  // namespace gpufish
