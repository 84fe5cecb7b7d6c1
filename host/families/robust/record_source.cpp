#include <numeric>

#include "host/families/chosen_captures.hpp"
#include "host/families/missing_catch.hpp"
#include "host/families/robust/record_columns.hpp"
#include "host/families/robust/sightings.hpp"
#include "host/families/robust/source.hpp"
#include "host/families/sampling.hpp"
#include "host/input/rows.hpp"
#include "host/input/suited_rules.hpp"

namespace gpufish::robust {
namespace {

using OneFish = std::span<const Sighting>;

template <class Visitor>
void for_each_tag(OneFish all, const Visitor& visit) {
  while (!all.empty()) {
    const auto end =
        std::ranges::find_if(all, [&](const Sighting& x) { return x.fish != all[0].fish; });
    visit(OneFish(all.begin(), end));
    all = {end, all.end()};
  }
}

// A fish counts once a trip, at its season's first site.
class HistoryMaker {
 public:
  HistoryMaker(const std::vector<Sighting>& sightings, Study& study) : study_(study) {
    study.sampled = Array<char>(study.trips(), study.site_count());
    for_each_tag(sightings, [&](OneFish own) {
      Visit visit{-1};
      for (const Sighting& x : own) {
        if (x.trip < 0) continue;
        if (study.season_of(x.trip) != visit.season) visit = {study.season_of(x.trip), x.site};
        if (x.site == visit.site) study.sampled(x.trip, x.site) = 1;
      }
    });
  }

  void add(OneFish own, std::vector<LeftOut>& left_out) {
    Animal animal{.line = own[0].line};
    for (const Sighting& x : own) {
      if (x.trip < 0) {
        recover(x, animal);
        continue;
      }
      const int season = study_.season_of(x.trip);
      if (animal.visits.empty() || animal.visits.back().season != season)
        animal.visits.push_back({season, x.site});
      Visit& visit = animal.visits.back();
      if (std::isnan(visit.length)) visit.length = x.length;
      animal.removed = animal.removed || x.is_dead;
      if (!animal.trips.empty() && animal.trips.back() == x.trip) {
        ++same_trip;
      } else if (study_.sampled(x.trip, visit.site) == 0) {
        left_out.push_back({x.line, "it moved within a season, from a site that this trip missed"});
      } else {
        animal.trips.push_back(x.trip);
        moved += x.site != visit.site ? 1 : 0;
      }
    }
    study_.animals.push_back(std::move(animal));
  }

  int same_trip = 0;
  int moved = 0;

 private:
  void recover(const Sighting& dead, Animal& animal) {
    animal.recovered = animal.visits.back().season;
    while (animal.recovered + 1 < study_.season_count() &&
           study_.calendar[study_.seasons[animal.recovered + 1].first_trip].first_day <= dead.day)
      ++animal.recovered;
    study_.has_recoveries = true;
  }

  Study& study_;
};

// The first value of each fish. A factor's blanks are a level.
Covariate trait_of(const Covariate& column, std::string name, OneFish sightings,
                   const Study& study) {
  std::vector<std::string> texts;
  Covariate trait{name};
  for_each_tag(sightings, [&](OneFish own) {
    const auto known = std::ranges::find_if(
        own, [&](const Sighting& x) { return !std::isnan(column.on(x.line)); });
    if (!column.levels.empty()) {
      texts.push_back(known == own.end() ? "blank" : column.levels[level_on(column, known->line)]);
    } else if (known == own.end()) {
      refuse_at(study.file, own[0].line, "this fish has no {}, which a formula needs", shown(name));
    } else {
      trait.values.push_back(column.on(known->line));
    }
  });
  return column.levels.empty() ? trait : covariate_of(std::move(name), texts, true);
}

// None if it differs within a trip and site, unless it is the gear, of which the commonest is
// taken.
std::optional<Covariate> condition_of(const Covariate& column, OneFish sightings,
                                      const Study& study) {
  std::vector<std::map<double, int>> counts(static_cast<std::size_t>(study.trips()) *
                                            study.site_count());
  for (const Sighting& x : sightings) {
    if (x.trip >= 0 && !std::isnan(column.on(x.line)))
      ++counts[x.trip * study.site_count() + x.site][column.on(x.line)];
  }
  Covariate condition{column.name, column.levels};
  if (!column.levels.empty()) condition.levels.emplace_back("blank");
  const double none = column.levels.empty() ? kMissing : static_cast<double>(column.levels.size());
  for (const std::map<double, int>& own : counts) {
    if (own.size() > 1 && column.name != "gear") return {};
    condition.values.push_back(
        own.empty()
            ? none
            : std::ranges::max_element(own, {}, &std::pair<const double, int>::second)->first);
  }
  return condition;
}

class RecordSource final : public Source {
 public:
  RecordSource(const TextFile& file, const Wanted& wanted, Options& options, InputFiles& inputs)
      : file_(file),
        wanted_(wanted),
        rules_(suited_rules_for(file, options)),
        records_(rules_.has_lengths
                     ? read_records(file, false, rules_.first_month, rules_.min_length)
                     : read_unmeasured_records(file, rules_.first_month)),
        tables_(options, inputs),
        columns_(file, in_records(), options),
        seasons_{.first_month = rules_.first_month},
        most_sites_(options.integer("most-sites", 1, kMostSites)) {
    if (options.has("intervals")) intervals_ = options.numbers("intervals", {}, above(0, 100));
    if (!options.has("season-gap")) return;
    seasons_.halves_years = options.text("season-gap", {}) == "longest";
    if (!seasons_.halves_years) seasons_.gap = options.number("season-gap", 0, {0, 1e5});
  }

  bool has_records() const override { return true; }

  Study study(const Selection& selection, DataNotes& notes) const override {
    tell_of_unused_ages(records_, notes);
    const ChosenCaptures chosen(file_, records_, rules_.first_month, selection, notes);
    if (selection.describes_records)
      notes.files = sampling_files(chosen.all(), records_.fish, gears_in(file_));
    notes.left_out = records_.left_out;
    std::vector<Sighting> sightings = sightings_of(chosen.all(), notes);
    Study study;
    study.file = file_.name;
    study.has_lengths = rules_.has_lengths;
    const bool joins_passes =
        !file_.reading->columns.contains("trip") && are_depletion_passes(sightings);
    for (Sighting& x : sightings) x.label = joins_passes ? -1 : x.label;
    find_trips(sightings, seasons_, columns_.trip.levels, columns_.session.levels, study);
    set_intervals(study);
    std::ranges::stable_sort(sightings, {}, [](const Sighting& x) {
      return std::pair(x.fish, x.trip < 0 ? kMostTrips : x.trip);
    });
    doubt_stray_sites(sightings, notes);
    const SitePlaces sites = find_sites(sightings, study);
    HistoryMaker maker(sightings, study);
    for_each_tag(sightings, [&](OneFish own) { maker.add(own, notes.left_out); });
    notes.mention(maker.same_trip, "repeat a fish within a trip");
    notes.mention(maker.moved, "count at the site where their fish began the season");
    notes.mention(notes.left_out.size(), "unusable");
    std::ranges::sort(notes.left_out, {}, &LeftOut::line);
    doubt_rows_left_out(records_, rules_, study.seasons[0].year,
                        selection.last_year.value_or(study.seasons.back().year), notes);
    tell_of_design(study, sites.size(), joins_passes, notes);
    tables_.apply(wanted_, sites, study, notes);
    add_covariates(sightings, study, notes);
    return study;
  }

 private:
  Wanted in_records() const {
    Wanted own = wanted_;
    std::erase_if(own, [&](const auto& x) {
      return is_among(x.first, "group length") || tables_.has(x.first);
    });
    return own;
  }

  bool has_sites() const { return columns_.site.levels.size() > 1 && most_sites_ != 1; }

  // In order, fish by fish. Each fish's first has a length.
  std::vector<Sighting> sightings_of(std::span<const Capture> captures, DataNotes& notes) const {
    std::vector<Sighting> all;
    int too_small = 0;
    for_each_fish(captures, [&](std::span<const Capture> own) {
      const std::size_t begin = all.size();
      for (const Capture& x : own) {
        const bool is_first = all.size() == begin;
        const bool is_dead = records_.is_removal(x);
        const int site = has_sites() ? level_on(columns_.site, x.line) : 0;
        if (is_first && x.length < rules_.min_length) {
          ++too_small;
        } else if (is_first && rules_.has_lengths && std::isnan(x.length)) {
          notes.left_out.push_back({x.line, "no length at marking"});
        } else if (site < 0 && (is_first || !is_dead)) {
          notes.left_out.push_back({x.line, "no site"});
        } else {
          all.push_back({x, day_number(x.moment), is_dead, is_first,
                         level_on(columns_.trip, x.line), level_on(columns_.session, x.line), -1,
                         site < 0 ? all.back().site : site});
        }
      }
    });
    notes.mention(too_small, fmt::format("below {} mm", rules_.min_length));
    if (all.empty())
      refuse_at(file_.name, 0, "no fish is {} mm or longer; see --min-length, and check the unit",
                rules_.min_length);
    return all;
  }

  void set_intervals(Study& study) const {
    const int needed = study.season_count() - 1;
    if (intervals_.size() > 1 && std::ssize(intervals_) != needed)
      refuse_at(file_.name, 0, "there are {} between its seasons, but --intervals gives {}",
                counted(needed, "interval"), intervals_.size());
    for (int t = 0; t < needed; ++t) {
      double& years = study.seasons[t].interval;
      if (!intervals_.empty()) years = intervals_[intervals_.size() > 1 ? t : 0];
      if (years > 0.0) continue;
      refuse_at(file_.name, 0, "the dates do not put season {} after {}, so give --intervals",
                study.seasons[t + 1].name, study.seasons[t].name);
    }
  }

  // Unless small sites are merged, a slip of the pen would be a site of its own.
  void doubt_stray_sites(OneFish sightings, DataNotes& notes) const {
    constexpr std::size_t kManyRecords = 100;
    if (!has_sites() || most_sites_ || sightings.size() < kManyRecords) return;
    std::map<int, std::vector<int>> lines;
    for (const Sighting& x : sightings) lines[x.site].push_back(x.line);
    for (const auto& [site, own] : lines) {
      if (own.size() > 2) continue;
      notes.doubt("records",
                  "{}: the site {} has only {}. If it is misspelt, mend it; otherwise --most-sites "
                  "merges it",
                  place_name(file_.name, own[0]), shown(columns_.site.levels[site]),
                  counted(own.size(), "record"));
      return;
    }
  }

  SitePlaces find_sites(std::vector<Sighting>& sightings, Study& study) const {
    constexpr std::size_t kMostToMerge = 1000;
    if (!has_sites()) return {};
    std::map<int, int> used;
    for (const Sighting& x : sightings) used[x.site];
    if (used.size() > (most_sites_ ? kMostToMerge : kMostSites)) {
      refuse_at(
          file_.name, 0,
          "{} has {} sites, and the limit is {}. --most-sites 6 merges up to {}, --most-sites "
          "1 ignores them, and --columns site=NAME names another column",
          shown(columns_.site.name), used.size(), kMostSites, kMostToMerge);
    }
    study.sites.clear();
    for (auto& [level, place] : used) {
      place = study.site_count();
      study.sites.push_back(columns_.site.levels[level]);
    }
    for (Sighting& x : sightings) x.site = used[x.site];
    const std::vector<int> merged =
        most_sites_ || used.size() == 1
            ? merge_sites(sightings, most_sites_.value_or(1), study.sites)
            : std::vector<int>();
    SitePlaces places;
    for (const auto& [level, place] : used)
      places[value_key(columns_.site.levels[level])] = merged.empty() ? place : merged[place];
    return places;
  }

  void tell_of_design(const Study& study, std::size_t sites, bool joins_passes,
                      DataNotes& notes) const {
    if (joins_passes)
      notes.tell(
          "hardly any fish was caught twice in a day, so the catch is taken to have been held "
          "between the passes of {}, which are joined",
          shown(columns_.trip.name));
    const auto from = [](const Covariate& column, const std::string& otherwise) {
      return column.values.empty() ? otherwise : shown(column.name);
    };
    const std::string years = seasons_.halves_years ? "each year's longest gap" : "the years";
    notes.tell("trips are from {}, and seasons from {}",
               joins_passes ? "the dates" : from(columns_.trip, "the dates"),
               from(columns_.session,
                    seasons_.gap ? fmt::format("gaps of over {:g} days", *seasons_.gap) : years));
    if (sites < 2) return;
    notes.lines.back() += "; sites are from " + shown(columns_.site.name);
    if (sites > study.sites.size())
      notes.lines.back() += fmt::format(", whose {} are merged into {}", sites, study.sites.size());
  }

  void add_covariates(OneFish sightings, Study& study, DataNotes& notes) const {
    if (columns_.group.levels.size() > 1)
      study.traits.push_back(trait_of(columns_.group, "group", sightings, study));
    for (const Covariate& column : columns_.covariates) {
      std::optional<Covariate> condition = condition_of(column, sightings, study);
      notes.tell("{} is {}", shown(column.name),
                 condition ? "a covariate of trips" : "a covariate of fish, as first recorded");
      if (condition)
        study.conditions.push_back(std::move(*condition));
      else
        study.traits.push_back(trait_of(column, column.name, sightings, study));
    }
  }

  const TextFile& file_;
  Wanted wanted_;
  TaggingRules rules_;
  Records records_;
  TripTables tables_;
  RecordColumns columns_;
  SeasonRule seasons_;
  std::optional<int> most_sites_;
  std::vector<double> intervals_;
};

}  // namespace

std::unique_ptr<Source> record_source(const TextFile& file, const Wanted& wanted, Options& options,
                                      InputFiles& inputs) {
  return std::make_unique<RecordSource>(file, wanted, options, inputs);
}

}  // namespace gpufish::robust
