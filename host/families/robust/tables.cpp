#include "host/families/robust/tables.hpp"

#include "host/input/dates.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

class NamedEstimates {
 public:
  explicit NamedEstimates(const BaseFit& base) {
    for (const Estimate& row : estimates_of(base.problem, base.fit))
      rows_[row.quantity.label()] = row;
  }

  Estimate operator[](const Quantity& quantity) const {
    const auto found = rows_.find(quantity.label());
    return found == rows_.end() ? Estimate{} : found->second;
  }

 private:
  std::map<std::string, Estimate> rows_;
};

std::string name_or_all(const std::vector<std::string>& names, int place) {
  return place == kAll || names[place].empty() ? "all" : names[place];
}

Table abundance_table(const Data& data, const Form& form, const NamedEstimates& estimates) {
  Table table({"year", "season", "site", "group", "fish", "caught", "present", "present_se",
               "total", "se", "lower", "upper"});
  for (Subtotal x : subtotals(data, form)) {
    if (x.of_present) continue;
    const Estimate total = estimates[x.quantity(data)];
    x.of_present = form.reports_present;
    Estimate present = estimates[x.quantity(data)];
    for (int site = 0; site < data.site_count(); ++site) {
      if (x.holds(site, x.group) && form.measured(x.season, site) == 0) present = {};
    }
    const Season& season = data.seasons[x.season];
    table.row(season.year, season.name, name_or_all(data.sites, x.site),
              name_or_all(data.groups, x.group), x.of_adults ? "adults" : "all", x.caught(data),
              present.estimate, present.se, total.estimate, total.se, total.lower, total.upper);
  }
  return table;
}

Table rates_table(const Data& data, const Form& form, const NamedEstimates& estimates) {
  Table table(
      {"rate", "season", "trip", "group", "site", "to", "estimate", "se", "lower", "upper"});
  for (const RateOutput& x : rate_outputs(data, form)) {
    const Cell& at = x.at;
    const bool is_of_a_trip = x.rate == kCapture && at.time != kAll;
    const int season = is_of_a_trip ? data.season_of(at.time) : at.time;
    const Estimate row = estimates[x.quantity];
    table.row(x.name, season == kAll ? "all" : data.seasons[season].name,
              is_of_a_trip ? at.time + 1.0 : kMissing, name_or_all(data.groups, at.kind),
              name_or_all(data.sites, at.site), x.rate == kMove ? data.sites[at.other] : "",
              row.estimate, row.se, row.lower, row.upper);
  }
  return table;
}

}  // namespace

std::string date_text(double day) {
  if (std::isnan(day)) return {};
  const Moment moment = moment_of_day(day);
  return fmt::format("{:04}-{:02}-{:02}", moment.year, moment.month, moment.day);
}

void describe_design(const Study& study, DataNotes& notes) {
  Array<double> caught(study.trips(), study.site_count());
  Array<double> marked = caught;
  double fish = 0.0;
  double removed = 0.0;
  double recovered = 0.0;
  for (const Animal& x : study.animals) {
    auto visit = x.visits.begin();
    for (const int trip : x.trips) {
      while (trip >= study.seasons[visit->season].end_trip) ++visit;
      caught(trip, visit->site) += x.count;
      if (trip != x.trips[0]) marked(trip, visit->site) += x.count;
    }
    fish += x.count;
    removed += x.removed ? x.count : 0.0;
    recovered += x.recovered >= 0 ? x.count : 0.0;
  }
  notes.tell("{} fish, {} in {}", fish, counted(study.trips(), "trip"),
             counted(study.seasons.size(), "season"));
  if (study.site_count() > 1)
    notes.lines.back() += ", at the sites " + printable(listed(study.sites));
  notes.mention(static_cast<std::size_t>(removed), "removed");
  notes.mention(static_cast<std::size_t>(recovered), "found dead later");

  Table table({"trip", "label", "season", "first_date", "last_date", "site", "sampled", "caught",
               "recaptured"});
  for (int t = 0; t < study.season_count(); ++t) {
    const Season& season = study.seasons[t];
    double captures = 0.0;
    double last_day = kMissing;
    for (int trip = season.first_trip; trip < season.end_trip; ++trip) {
      const Trip& own = study.calendar[trip];
      last_day = std::fmax(last_day, own.last_day);
      for (int site = 0; site < study.site_count(); ++site) {
        captures += caught(trip, site);
        table.row(trip + 1, own.label, season.name, date_text(own.first_day),
                  date_text(own.last_day), name_or_all(study.sites, site),
                  int{study.sampled(trip, site)}, caught(trip, site), marked(trip, site));
      }
    }
    const std::string dates = joined(
        {date_text(study.calendar[season.first_trip].first_day), date_text(last_day)}, " to ");
    notes.tell("  season {}: {}", season.name,
               joined({dates, counted(season.trips(), "trip"),
                       counted(static_cast<std::size_t>(captures), "capture"),
                       t < study.intervals() ? fmt::format("then {:.3g} yr", season.interval) : ""},
                      ", "));
  }
  notes.files.push_back(csv_file("trips.csv", std::move(table)));
}

void add_tables(const Data& data, const Form& form, BaseFit& base) {
  const NamedEstimates estimates(base);
  base.files.push_back(csv_file("abundance.csv", abundance_table(data, form, estimates)));
  base.files.push_back(csv_file("rates.csv", rates_table(data, form, estimates)));
  if (form.has_absence() && form.counts_absent)
    base.summary += "The totals include fish that are away; those called present do not\n";
  for (int site = 0; data.site_count() > 1 && site < data.site_count(); ++site) {
    Subtotal last{data.season_count() - 1, site, kAll, data.counts_adults, !form.counts_absent};
    while (last.season > 0 && form.measured(last.season, site) == 0) --last.season;
    const Estimate row = estimates[last.quantity(data)];
    base.summary += fmt::format("  {} = {} ({} - {}), of which {} were caught\n",
                                printable(last.quantity(data).label()), rounded(row.estimate),
                                rounded(row.lower), rounded(row.upper), last.caught(data));
  }
}

}  // namespace gpufish::robust
