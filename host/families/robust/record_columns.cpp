#include "host/families/robust/record_columns.hpp"

#include "host/input/rows.hpp"

namespace gpufish::robust {
namespace {

// From the first of these names that the file has. Rows that --keep leaves out are read too.
Covariate read_column(const TextFile& file, const std::vector<std::string_view>& names,
                      bool as_factor) {
  for (const std::string_view name : names) {
    CsvReader row = open_records(file);
    const std::optional<std::size_t> place = find_column(file, row, name);
    if (!place && file.reading->columns.contains(name))
      refuse_at(file.name, row.line(), "there is no column {}, among {}",
                shown(column_names(file, name)[0]), row.header_list());
    if (!place) continue;
    std::vector<std::string> texts;
    while (row.next_readable()) {
      texts.resize(row.line() + 1);
      if (is_missing(row[*place], file.reading->missing)) continue;
      const bool may_have_comma = !as_factor && row[*place].find(',') != std::string_view::npos;
      const std::optional<double> number = may_have_comma ? row.number(*place) : std::nullopt;
      texts.back() = number ? fmt::to_string(*number) : std::string(row[*place]);
    }
    if (std::ranges::any_of(texts, &std::string::size))
      return covariate_of(row.header()[*place], texts, as_factor);
  }
  return {};
}

// A row with no distance keeps any site that it has, as a tributary's does.
Covariate cut_at_breaks(const TextFile& file, const Covariate& named, Options& options) {
  const std::vector<double> breaks = options.numbers("site-breaks", {}, {});
  if (std::ranges::adjacent_find(breaks, std::greater_equal()) != breaks.end())
    options.refuse("site-breaks", "must rise");
  Covariate cut = read_column(file, {"river_mile", "river_km", "rkm", "distance", "km"}, false);
  if (cut.values.empty())
    options.refuse("site-breaks",
                   "needs a column of river miles; --columns river_mile=NAME names yours");
  for (int line = 0; line < std::ssize(cut.values) && !cut.levels.empty(); ++line) {
    if (const int level = level_on(cut, line); level >= 0 && !parse_number(cut.levels[level]))
      refuse_at(file.name, line, "{} under {} is not a number", shown(cut.levels[level]),
                shown(cut.name));
  }
  cut.levels = {fmt::format("under {:g}", breaks.front())};
  for (std::size_t k = 1; k < breaks.size(); ++k)
    cut.levels.push_back(fmt::format("{:g} to {:g}", breaks[k - 1], breaks[k]));
  cut.levels.push_back(fmt::format("from {:g}", breaks.back()));
  for (int line = 0; line < std::ssize(cut.values); ++line) {
    double& value = cut.values[line];
    value = std::isnan(value)
                ? static_cast<double>(cut.levels.size()) + named.on(line)
                : static_cast<double>(std::ranges::upper_bound(breaks, value) - breaks.begin());
  }
  cut.levels.insert(cut.levels.end(), named.levels.begin(), named.levels.end());
  return cut;
}

}  // namespace

RecordColumns::RecordColumns(const TextFile& file, const Wanted& wanted, Options& options)
    : trip(read_column(file, {"trip", "pass", "occasion"}, true)),
      site(read_column(file, {"site", "river"}, true)),
      group(read_column(file, {"group"}, true)) {
  if (!options.has("season-gap")) session = read_column(file, {"session"}, true);
  // Single nets or stations are too many to be sites, where the file has reaches too.
  if (site.levels.size() > kMostSites && !file.reading->columns.contains("site")) {
    if (Covariate wider = read_column(file, {"reach", "river"}, true); !wider.values.empty())
      site = std::move(wider);
  }
  if (options.has("site-breaks")) site = cut_at_breaks(file, site, options);
  for (const auto& [name, as_factor] : wanted) {
    Covariate column = read_column(file, {name}, as_factor || name == "gear");
    column.name = name;
    if (!column.values.empty()) covariates.push_back(std::move(column));
  }
}

}  // namespace gpufish::robust
