#include "host/families/robust/writing.hpp"

#include <fmt/ranges.h>

#include "host/families/robust/tables.hpp"
#include "host/input/dates.hpp"

namespace gpufish::robust {
namespace {

void add_value(Table& table, const Covariate& covariate, double value) {
  if (covariate.levels.empty() || std::isnan(value)) {
    table.add(value);
  } else {
    table.add(covariate.levels[static_cast<int>(value)]);
  }
}

}  // namespace

std::string records_text(const River::Sample& sample, const Study& study, const Data& data) {
  std::vector<std::string> columns{"tag", "date", "session", "trip"};
  if (study.site_count() > 1) columns.emplace_back("site");
  if (data.sizes() > 1) columns.emplace_back("length_mm");
  if (study.has_recoveries) columns.emplace_back("fate");
  for (const Covariate& x : study.traits) columns.push_back(x.name);
  for (const Covariate& x : study.conditions) columns.push_back(x.name);
  Table table(columns);
  for (std::size_t i = 0; i < sample.animals.size(); ++i) {
    const Animal& animal = sample.animals[i];
    // A recovery has no trip.
    const auto add_row = [&](const Visit& visit, int trip, double day) {
      table.add(fmt::format("F{}", i + 1)).add(date_text(day));
      table.add(trip < 0 ? kMissing : visit.season + 1).add(trip < 0 ? kMissing : trip + 1);
      if (study.site_count() > 1) table.add(study.sites[visit.site]);
      if (data.sizes() > 1) table.add(trip < 0 ? kMissing : std::round(10.0 * visit.length) / 10.0);
      if (study.has_recoveries) table.add(trip < 0 ? "dead" : "released");
      for (std::size_t k = 0; k < study.traits.size(); ++k)
        add_value(table, study.traits[k], data.kinds[sample.kinds[i]].traits[k]);
      for (const Covariate& x : study.conditions)
        add_value(table, x, trip < 0 ? kMissing : x.values[trip * study.site_count() + visit.site]);
      table.end_row();
    };
    for (const int trip : animal.trips) {
      const Trip& own = study.calendar[trip];
      add_row(*std::ranges::find(animal.visits, study.season_of(trip), &Visit::season), trip,
              0.5 * (own.first_day + own.last_day));
    }
    if (animal.recovered < 0) continue;
    const Season& season = study.seasons[animal.recovered];
    add_row(animal.visits.back(), -1,
            study.calendar[season.first_trip].first_day + 0.75 * kYearInDays * season.interval);
  }
  return std::move(table).csv();
}

std::string mark_text(const River::Sample& sample, const Study& study, const Data& data) {
  const bool has_groups = !study.traits.empty() && study.traits[0].name == "group";
  const std::size_t width = study.has_recoveries ? 2 : 1;
  std::vector<double> intervals;
  for (const Season& season : study.seasons) {
    intervals.resize(season.end_trip);
    intervals.back() = season.interval;
  }
  intervals.resize(intervals.size() + width - 2);
  std::vector<std::string> names;
  for (const Covariate& x : std::span(study.traits).subspan(has_groups ? 1 : 0))
    names.push_back(x.name);
  std::string text = fmt::format("/* --intervals {}{}{}{} */\n", fmt::join(intervals, ","),
                                 study.has_recoveries ? " --live-dead" : "",
                                 names.empty() ? "" : " --fish-covariates ", fmt::join(names, ","));
  const std::vector<std::string> groups =
      has_groups ? study.traits[0].levels : std::vector<std::string>{"all"};
  for (std::size_t k = 0; k < groups.size(); ++k)
    text += fmt::format("glabel({})={};\n", k + 1, groups[k]);
  for (std::size_t i = 0; i < sample.animals.size(); ++i) {
    const Animal& animal = sample.animals[i];
    std::string history(width * study.trips(), '0');
    for (const int trip : animal.trips) {
      const int site =
          std::ranges::find(animal.visits, study.season_of(trip), &Visit::season)->site;
      history[width * trip] = study.site_count() > 1 ? study.sites[site][0] : '1';
    }
    if (animal.recovered >= 0) history[width * study.seasons[animal.recovered].end_trip - 1] = '1';
    const std::vector<double>& traits = data.kinds[sample.kinds[i]].traits;
    for (std::size_t k = 0; k < groups.size(); ++k)
      history += !has_groups || traits[0] == static_cast<double>(k) ? " 1" : " 0";
    for (std::size_t k = has_groups ? 1 : 0; k < traits.size(); ++k) {
      const std::vector<std::string>& levels = study.traits[k].levels;
      history +=
          " " + (levels.empty() ? number_text(traits[k]) : levels[static_cast<int>(traits[k])]);
    }
    text += history + ";\n";
  }
  return text;
}

}  // namespace gpufish::robust
