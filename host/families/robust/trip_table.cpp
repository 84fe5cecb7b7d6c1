#include "host/families/robust/trip_table.hpp"

#include "host/input/dates.hpp"
#include "host/input/rows.hpp"

namespace gpufish::robust {
namespace {

CsvReader open_trip_table(const TextFile& file) {
  return {file,
          {"trip", "pass", "occasion", "date", "year", "season", "session", "site", "reach",
           "river", "effort"}};
}

class TripTable {
 public:
  TripTable(const TextFile& file, const SitePlaces& sites, const Study& study)
      : file_(file), sites_(sites), study_(study), top_(open_trip_table(file)) {
    if (!trip_ && !date_ && !year_ && !season_)
      refuse_at(file.name, top_.line(), "it needs a column of trip, date, season or year, among {}",
                top_.header_list());
    std::vector<Moment> moments;
    DateColumn dates(file);
    for (CsvReader row = top_; date_ && row.next();)
      moments.push_back(dates.read(row[*date_], row.line()));
    if (date_) dates.decide();
    for (CsvReader row = top_; row.next();)
      cells_.push_back(
          cells_of(row, date_ ? day_number(dates.settled(moments[cells_.size()])) : kMissing));
  }

  std::size_t unmatched() const { return std::ranges::count(cells_, 0, &std::vector<int>::size); }

  // By trip and site; empty if there is no such column.
  std::vector<std::string> column(const std::string& name) const {
    const std::optional<std::size_t> place = top_.find_column({name});
    std::vector<std::string> texts(place ? study_.trips() * study_.site_count() : 0);
    auto cells = cells_.begin();
    for (CsvReader row = top_; place && row.next(); ++cells) {
      if (is_missing(row[*place], file_.reading->missing)) continue;
      const std::optional<double> number = row.number(*place);
      const std::string text = number ? fmt::to_string(*number) : std::string(row[*place]);
      for (const int cell : *cells) {
        if (!texts[cell].empty() && value_key(texts[cell]) != value_key(text))
          refuse_at(file_.name, row.line(), "an earlier row gives {} another value for trip {}",
                    shown(name), cell / study_.site_count() + 1);
        texts[cell] = text;
      }
    }
    return texts;
  }

  // Rows of one trip and site add up.
  std::vector<std::string> effort(Array<char>& sampled) const {
    const std::size_t place = top_.column("effort", {"effort"});
    std::map<int, std::pair<double, int>> totals;  // with a line
    auto cells = cells_.begin();
    for (CsvReader row = top_; row.next(); ++cells) {
      const double effort = row.within(place, 0.0, 1e15);
      for (const int cell : *cells) totals[cell] = {totals[cell].first + effort, row.line()};
    }
    std::vector<std::string> texts(static_cast<std::size_t>(study_.trips()) * study_.site_count());
    for (const auto& [cell, total] : totals) {
      const int trip = cell / study_.site_count();
      const int site = cell % study_.site_count();
      if (total.first == 0.0 && has_catch(trip, site))
        refuse_at(file_.name, total.second, "the effort is 0, but fish were caught on trip {}",
                  trip + 1);
      // A row for a whole trip does not say that every site was sampled.
      if (site_ || total.first == 0.0) sampled(trip, site) = total.first > 0.0 ? 1 : 0;
      texts[cell] = fmt::to_string(total.first);
    }
    return texts;
  }

 private:
  bool has_catch(int trip, int site) const {
    const int season = study_.season_of(trip);
    return std::ranges::any_of(study_.animals, [&](const Animal& x) {
      return std::ranges::count(x.trips, trip) > 0 &&
             std::ranges::find(x.visits, season, &Visit::season)->site == site;
    });
  }

  bool is_of(const CsvReader& row, double day, int trip) const {
    const Trip& own = study_.calendar[trip];
    const Season& season = study_.seasons[study_.season_of(trip)];
    const auto is = [&](std::optional<std::size_t> column, const std::string& text) {
      return !column || value_key(row[*column]) == value_key(text);
    };
    if (!is(year_, std::to_string(season.year)) ||
        !(is(season_, own.session) || is(season_, season.name)))
      return false;
    if (date_ && !std::isnan(own.first_day)) {
      constexpr double kSpareDays = 3.0;
      return day >= own.first_day - kSpareDays && day <= own.last_day + kSpareDays &&
             (own.label.empty() || is(trip_, own.label));
    }
    // Beside a season or a year, trips without names are counted within the season.
    const int number = trip + 1 - (year_ || season_ ? season.first_trip : 0);
    return is(trip_, own.label.empty() ? std::to_string(number) : own.label);
  }

  std::vector<int> cells_of(const CsvReader& row, double day) const {
    if (date_ && std::isnan(study_.calendar[0].first_day) && !trip_ && !year_ && !season_)
      refuse_at(file_.name, row.line(), "a MARK file has no dates, so number the rows by trip");
    int only = -1;
    if (site_ && !sites_.empty()) {
      const auto found = sites_.find(value_key(row[*site_]));
      if (found == sites_.end()) return {};
      only = found->second;
    }
    std::vector<int> cells;
    for (int trip = 0; trip < study_.trips(); ++trip) {
      if (!is_of(row, day, trip)) continue;
      for (int site = 0; site < study_.site_count(); ++site) {
        if (only < 0 || site == only) cells.push_back(trip * study_.site_count() + site);
      }
    }
    return cells;
  }

  const TextFile& file_;
  const SitePlaces& sites_;
  const Study& study_;
  CsvReader top_;
  std::optional<std::size_t> trip_ = top_.find_column({"trip", "trip_id", "pass", "occasion"});
  std::optional<std::size_t> date_ = top_.find_column({"date"});
  std::optional<std::size_t> year_ = top_.find_column({"year"});
  std::optional<std::size_t> season_ = top_.find_column({"season", "session"});
  std::optional<std::size_t> site_ = top_.find_column({"site", "reach", "river"});
  std::vector<std::vector<int>> cells_;  // by row
};

}  // namespace

TripTables::TripTables(Options& options, InputFiles& inputs) {
  if (options.has("effort")) effort_ = &inputs.read(options.path("effort"));
  if (options.has("covariates")) covariates_ = &inputs.read(options.path("covariates"));
}

bool TripTables::has(const std::string& column) const {
  return std::ranges::any_of(std::array{effort_, covariates_}, [&](const TextFile* file) {
    return file != nullptr && open_trip_table(*file).find_column({column});
  });
}

void TripTables::apply(const Wanted& wanted, const SitePlaces& sites, Study& study,
                       DataNotes& notes) const {
  for (const TextFile* file : {effort_, covariates_}) {
    if (file == nullptr) continue;
    const TripTable table(*file, sites, study);
    const std::vector<std::string> effort =
        file == effort_ ? table.effort(study.sampled) : std::vector<std::string>();
    for (const auto& [name, as_factor] : wanted) {
      const std::vector<std::string> texts =
          file == effort_ && name == "effort" ? effort : table.column(name);
      if (!texts.empty()) study.conditions.push_back(covariate_of(name, texts, as_factor));
    }
    if (table.unmatched() > 0)
      notes.warn("{}: {} match no trip and site at which fish were caught, and are not used",
                 file->name, counted(table.unmatched(), "row"));
  }
}

}  // namespace gpufish::robust
