#include <set>

#include "host/families/robust/source.hpp"
#include "host/input/mark_file.hpp"
#include "host/input/rows.hpp"
#include "models/tape/quantity.hpp"

namespace gpufish::robust {
namespace {

class MarkSource final : public Source {
 public:
  MarkSource(const TextFile& file, const Wanted& wanted, Options& options, InputFiles& inputs)
      : wanted_(wanted), tables_(options, inputs), width_(options.flag("live-dead") ? 2 : 1) {
    std::vector<std::string> names;
    if (options.has("fish-covariates")) names = options.words("fish-covariates", {});
    const MarkRows rows = read_mark_rows(file, options.integer("groups", 1, 10'000).value_or(0),
                                         static_cast<int>(names.size()), width_ == 2);
    study_.file = file.name;
    study_.has_recoveries = width_ == 2;
    set_seasons(rows, options);
    set_sites(rows);
    for (const MarkRows::Row& row : rows.rows) study_.animals.push_back(animal_of(row));
    lines_.push_back(rows.layout);
    if (rows.covariates > std::ssize(names))
      lines_.back() += "; the others are not used, unless --fish-covariates names them";
    set_traits(rows, names);
  }

  bool has_records() const override { return false; }

  Study study(const Selection& /*selection*/, DataNotes& notes) const override {
    Study study = study_;
    std::ranges::copy(lines_, std::back_inserter(notes.lines));
    if (moved_ > 0)
      notes.warn("{} are at another site than the season's first, and count at that first site",
                 counted(moved_, "capture"));
    tables_.apply(wanted_, places_, study, notes);
    return study;
  }

 private:
  void set_seasons(const MarkRows& rows, Options& options) {
    const int codes = static_cast<int>(rows.rows[0].history.size());
    if (codes % width_ != 0)
      refuse_at(study_.file, rows.rows[0].line, "--live-dead needs pairs of codes, not {}", codes);
    const int trips = codes / width_;
    if (!options.has("intervals"))
      lines_.emplace_back(
          "with no --intervals, each occasion is a season, a year from the next; "
          "--intervals 0 is for a closed population");
    std::vector<double> intervals = options.numbers("intervals", {1.0}, {0, 100});
    if (intervals.size() == 1) intervals.resize(trips - 1, double{intervals[0]});
    if (std::ssize(intervals) != trips - 1 && (width_ == 1 || std::ssize(intervals) != trips))
      options.refuse("intervals", "has {} values, but {} occasions need {}", intervals.size(),
                     trips, trips - 1);
    intervals.resize(trips, 1.0);
    if (intervals.back() == 0.0)
      options.refuse("intervals", "cannot end in 0, for the last recoveries");
    const int first_year = options.integer("first-year", rows.first_year.value_or(1), 0, 9000);
    double years = 1e-6;
    for (int trip = 0, first = 0; trip < trips; ++trip) {
      if (intervals[trip] == 0.0) continue;
      study_.seasons.push_back(
          {{}, first_year + static_cast<int>(years), first, trip + 1, intervals[trip]});
      years += intervals[trip];
      first = trip + 1;
    }
    study_.name_seasons();
    study_.calendar.resize(trips);
  }

  void set_sites(const MarkRows& rows) {
    std::set<char> codes;
    std::vector<bool> sought(study_.trips());
    for (const MarkRows::Row& row : rows.rows) {
      for (int trip = 0; trip < study_.trips(); ++trip) {
        const char code = row.history[static_cast<std::size_t>(trip) * width_];
        if (code != '.') sought[trip] = true;
        if (code != '.' && code != '0') codes.insert(code);
      }
    }
    if (codes.size() > kMostSites)
      refuse_at(study_.file, 0, "there are {} sites, and the limit is {}", codes.size(),
                kMostSites);
    codes_.assign(codes.begin(), codes.end());
    if (codes.size() > 1) study_.sites.clear();
    for (std::size_t k = 0; codes.size() > 1 && k < codes.size(); ++k) {
      study_.sites.push_back(codes_.substr(k, 1));
      places_[value_key(study_.sites.back())] = static_cast<int>(k);
    }
    study_.sampled = Array<char>(study_.trips(), study_.site_count());
    for (int trip = 0; trip < study_.trips(); ++trip)
      std::ranges::fill(study_.sampled.row(trip), sought[trip] ? 1 : 0);
  }

  Animal animal_of(const MarkRows::Row& row) {
    const auto refuse = [&](std::string_view cause) {
      refuse_at(study_.file, row.line, "the history {} {}", shown(row.history), cause);
    };
    Animal animal{.count = std::abs(row.count), .removed = row.count < 0.0, .line = row.line};
    for (int trip = 0; trip < study_.trips(); ++trip) {
      const std::string_view pair =
          std::string_view(row.history).substr(static_cast<std::size_t>(trip) * width_, width_);
      const int season = study_.season_of(trip);
      const bool is_seen = pair[0] != '0' && pair[0] != '.';
      const bool is_dead = width_ == 2 && pair[1] != '0' && pair[1] != '.';
      if ((is_seen || is_dead) && animal.recovered >= 0) refuse("goes on after a death");
      if (pair[0] == '.' && study_.sampled(trip, 0) != 0) animal.unsought.push_back(trip);
      if (is_seen) {
        const int site = static_cast<int>(codes_.find(pair[0]));
        if (animal.visits.empty() || animal.visits.back().season != season)
          animal.visits.push_back({season, site});
        moved_ += site != animal.visits.back().site ? 1 : 0;
        animal.trips.push_back(trip);
      }
      if (!is_dead) continue;
      if (pair[1] != '1') refuse("has a code for the dead that is not 0 or 1");
      if (animal.visits.empty()) refuse("has a death before any release");
      if (animal.removed)
        refuse("has a death, but its count below 0 says that it was not released");
      animal.recovered = season;
    }
    if (animal.visits.empty()) refuse("has no capture");
    const int first = study_.seasons[animal.visits[0].season].first_trip;
    std::erase_if(animal.unsought, [&](int trip) { return trip < first; });
    return animal;
  }

  void set_traits(const MarkRows& rows, const std::vector<std::string>& names) {
    if (rows.columns > 1) {
      Covariate& group = study_.traits.emplace_back(Covariate{"group", rows.labels});
      group.levels.resize(rows.columns);
      for (int k = 0; k < rows.columns; ++k) {
        if (group.levels[k].empty()) group.levels[k] = fmt::format("group{}", k + 1);
      }
      for (const MarkRows::Row& row : rows.rows) group.values.push_back(row.column);
    }
    for (std::size_t k = 0; k < names.size(); ++k) {
      const auto found = wanted_.find(lower_case(std::string(trimmed(names[k]))));
      if (found == wanted_.end()) continue;
      std::vector<std::string> texts;
      for (const MarkRows::Row& row : rows.rows) texts.emplace_back(row.covariates[k]);
      study_.traits.push_back(covariate_of(found->first, texts, found->second));
    }
  }

  Wanted wanted_;
  TripTables tables_;
  int width_;  // codes for each trip
  Study study_;
  std::string codes_;  // of the sites
  SitePlaces places_;
  std::vector<std::string> lines_;
  int moved_ = 0;
};

}  // namespace

std::unique_ptr<Source> mark_source(const TextFile& file, const Wanted& wanted, Options& options,
                                    InputFiles& inputs) {
  return std::make_unique<MarkSource>(file, wanted, options, inputs);
}

}  // namespace gpufish::robust
