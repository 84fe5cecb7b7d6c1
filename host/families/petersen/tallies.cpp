#include "host/families/petersen/tallies.hpp"

#include <algorithm>

#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/output/table.hpp"

namespace gpufish::petersen {
namespace {

constexpr double kLatestDay = 3650.0;
constexpr double kMostFish = 1e9;

class Columns {
 public:
  Columns(const TextFile& file, const CsvReader& row, std::string_view dates)
      : file_(file), row_(row), date_column_(row.find_column({dates})), dates_(file) {
    for (CsvReader ahead = row; date_column_ && ahead.next();) {
      if (!is_missing(ahead[*date_column_])) dates_.read(ahead[*date_column_], ahead.line());
    }
    dates_.decide();
  }

  bool has(const std::string& name) const {
    const auto column = row_.find_column({name});
    return column && !is_missing(row_[*column]);
  }
  double needed(const std::string& name, double highest = kMostFish) const {
    return row_.within(row_.column(name, {name}), 0.0, highest);
  }
  double count(const std::string& name) const {
    return row_.whole(row_.column(name, {name}), 0.0, kMostFish);
  }
  double share(const std::string& name) const { return has(name) ? needed(name, 1.0) : kMissing; }
  // A column that is there must be filled in.
  double or_else(const std::string& name, double fallback) const {
    return row_.find_column({name}) ? needed(name) : fallback;
  }
  Moment date() const {
    return dates_.settled(DateColumn(dates_).read(row_[date_column_.value_or(0)], row_.line()));
  }

  Sample sample(const std::string& prefix, double day) const {
    const double examined = count(prefix + "examined");
    const Sample result{day,
                        or_else(prefix + "catch", examined),
                        examined,
                        count(prefix + "recaptured"),
                        or_else(prefix + "lost", 0.0),
                        share(prefix + "female")};
    if (result.recaptured > examined) {
      refuse_at(file_.name, row_.line(), "{}recaptured is {}, more than the {} fish examined",
                prefix, result.recaptured, examined);
    }
    return result;
  }
  std::optional<Sample> stage(const std::string& prefix) const {
    if (!has(prefix + "examined") && !has(prefix + "recaptured")) return {};
    return sample(prefix, needed(prefix + "day", kLatestDay));
  }

 private:
  const TextFile& file_;
  const CsvReader& row_;
  std::optional<std::size_t> date_column_;
  DateColumn dates_;
};

}  // namespace

void Sample::add(const Sample& later) {
  caught += later.caught;
  examined += later.examined;
  recaptured += later.recaptured;
  lost += later.lost;
}

std::vector<Experiment> read_tallies(const TextFile& file) {
  CsvReader row(file, {"year", "released"});
  const Columns columns(file, row, "marked_on");
  std::vector<Experiment> all;
  while (row.next()) {
    Experiment each{static_cast<int>(row.whole(row.column("year", {"year"}), 0, 9999)), row.line(),
                    columns.needed("released"), columns.or_else("lost_early", 0.0),
                    columns.share("marked_female")};
    if (columns.has("marked_on")) each.marked_on = columns.date();
    each.survey = columns.stage("survey_");
    each.fishery = columns.stage("fishery_");
    each.fishery_female = columns.share("fishery_female");
    if (const auto same = std::ranges::find(all, each.year, &Experiment::year); same != all.end())
      refuse_at(file.name, row.line(), "{} is also on line {}", each.year, same->line);
    if (std::ssize(all) == limits::kYears)
      refuse_at(file.name, row.line(), "there are more than {} years", limits::kYears);
    all.push_back(each);
  }
  if (all.empty()) refuse_at(file.name, 1, "there are no years");
  std::ranges::sort(all, {}, &Experiment::year);
  return all;
}

std::string tallies_csv(const std::vector<Experiment>& experiments) {
  std::vector<std::string> names{"year", "released", "lost_early", "marked_female"};
  for (const std::string stage : {"survey_", "fishery_"}) {
    for (const char* name : {"day", "catch", "examined", "recaptured", "lost", "female"})
      names.push_back(stage + name);
  }
  Table table(names);
  for (const Experiment& each : experiments) {
    table.add(each.year).add(each.released).add(each.lost_early).add(each.marked_female);
    for (const auto& stage : {each.survey, each.fishery}) {
      const Sample x = stage.value_or(Sample{kMissing, kMissing, kMissing, kMissing, kMissing});
      table.add(x.day).add(x.caught).add(x.examined).add(x.recaptured).add(x.lost).add(x.female);
    }
    table.end_row();
  }
  return std::move(table).csv();
}

void read_landings(const TextFile& file, std::vector<Experiment>& experiments) {
  CsvReader row(file, {"examined", "recaptured"});
  const Columns columns(file, row, "date");
  const bool dated = !row.find_column({"day"}) && row.find_column({"date"});
  while (row.next()) {
    double year = experiments[0].year;
    if (row.find_column({"year"}) || (!dated && experiments.size() > 1)) {
      year = columns.count("year");
    } else if (dated) {
      year = columns.date().year;
    }
    const auto each =
        std::ranges::find_if(experiments, [&](const auto& x) { return x.year == year; });
    if (each == experiments.end())
      refuse_at(file.name, row.line(), "the tallies have no year {}", year);
    double day = dated ? -1.0 : columns.needed("day", kLatestDay);
    if (const std::optional<Moment>& marked = each->marked_on; dated && marked)
      day = day_number(columns.date()) - day_number(*marked);
    if (day < 0.0)
      refuse_at(file.name, row.line(),
                "a date needs an earlier one in the tallies' marked_on column");
    each->landings.push_back(columns.sample("", day));
    each->landings.back().female = each->fishery_female;
  }
  for (Experiment& each : experiments) std::ranges::stable_sort(each.landings, {}, &Sample::day);
}

}  // namespace gpufish::petersen
