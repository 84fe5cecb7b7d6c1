#include "host/families/robust/tallies.hpp"

#include <numeric>

#include "host/families/robust/lengths.hpp"
#include "host/input/text.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

// In operands of the tape, roughly.
constexpr double kMostWork = 6e6;
constexpr double kMostExactWork = 2.5e6;
constexpr double kWorkOfClasses = 1e6;
constexpr int kMostGroups = 60;

// For one kind of fish in one length class.
double work_of(const Schedule& schedule, bool remembers_absence) {
  const double states = schedule.site_count() * (remembers_absence ? 2.0 : 1.0);
  const double steps = 0.5 * schedule.season_count() * schedule.intervals() *
                       (schedule.site_count() + (schedule.has_recoveries ? 1 : 0));
  return steps * states * (schedule.site_count() + 8) +
         12.0 * schedule.trips() * schedule.site_count();
}

// Each value becomes the mean of its class. The classes are equally wide in the square root of the
// density, which makes the error least; half by range and half by rank comes close to that.
void put_in_classes(const Study& study, int classes, std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const auto class_of = [&](double x) {
    const auto rank = static_cast<double>(std::ranges::lower_bound(sorted, x) - sorted.begin());
    return static_cast<int>(0.5 * classes *
                            (rank / static_cast<double>(sorted.size()) +
                             (x - sorted.front()) / (sorted.back() - sorted.front() + 1e-300)));
  };
  std::vector<std::pair<double, double>> sums(classes + 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    sums[class_of(values[i])].first += study.animals[i].count * values[i];
    sums[class_of(values[i])].second += study.animals[i].count;
  }
  for (double& x : values) x = sums[class_of(x)].first / sums[class_of(x)].second;
}

// A group is a combination of the factors' levels.
void find_groups(const Study& study, std::vector<Kind>& kinds, Data& data) {
  const auto levels_of = [&](const Kind& kind) {
    std::vector<double> levels = kind.traits;
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (study.traits[k].levels.empty()) levels[k] = 0.0;
    }
    return levels;
  };
  std::map<std::vector<double>, int> groups;
  std::vector<double> means(study.traits.size());
  double animals = 0.0;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    groups[levels_of(kinds[i])];
    animals += study.animals[i].count;
    for (std::size_t k = 0; k < means.size(); ++k)
      means[k] += study.animals[i].count * kinds[i].traits[k];
  }
  if (groups.size() > kMostGroups)
    refuse_at(study.file, 0, "the fish fall in {} groups, and the limit is {}", groups.size(),
              kMostGroups);
  data.groups.clear();
  for (auto& [levels, place] : groups) {
    place = data.group_count();
    Kind& average = data.kinds.emplace_back(Kind{place, levels});
    std::string& name = data.groups.emplace_back();
    for (std::size_t k = 0; k < means.size(); ++k) {
      const std::vector<std::string>& names = study.traits[k].levels;
      if (names.empty()) average.traits[k] = means[k] / animals;
      if (!names.empty()) name = joined({name, names[static_cast<int>(levels[k])]}, "_");
    }
  }
  for (Kind& kind : kinds) kind.group = groups[levels_of(kind)];
}

// By animal.
std::vector<Kind> kinds_of(const Study& study, double work, DataNotes& notes) {
  std::vector<Covariate> traits = study.traits;
  const auto each = [&] {
    return tabulated(static_cast<int>(study.animals.size()), [&](int i) {
      Kind kind{.unsought = study.animals[i].unsought};
      for (const Covariate& trait : traits) kind.traits.push_back(trait.values[i]);
      return kind;
    });
  };
  const auto work_for = [&](const std::vector<Kind>& kinds) {
    return work * static_cast<double>(std::set(kinds.begin(), kinds.end()).size());
  };
  std::vector<Kind> kinds = each();
  if (work_for(kinds) <= kMostExactWork) return kinds;
  constexpr int kFewestClasses = 5;
  std::vector<std::string> rounded;
  int classes = 200;
  for (;; classes = std::max(kFewestClasses, 2 * classes / 3)) {
    traits = study.traits;
    rounded.clear();
    for (Covariate& trait : traits) {
      if (!trait.levels.empty() ||
          std::ssize(std::set(trait.values.begin(), trait.values.end())) <= classes)
        continue;
      put_in_classes(study, classes, trait.values);
      rounded.push_back(shown(trait.name));
    }
    kinds = each();
    if (classes == kFewestClasses || work_for(kinds) <= kWorkOfClasses) break;
  }
  if (!rounded.empty())
    notes.warn(
        "so many fish cannot each have their own rates, so the values of {} are put in {} "
        "classes, and each fish has its class's mean",
        listed(rounded), classes);
  return kinds;
}

}  // namespace

Tallier::Tallier(Data layout, std::optional<double> adult_length)
    : data_(std::move(layout)), adult_length_(adult_length.value_or(kInfinity)) {
  data_.counts_adults = adult_length.has_value();
  for (const Tally& x : std::exchange(data_.tallies, {})) at(x.kind, x.season, x.site, x.size);
}

Tally& Tallier::at(int kind, int season, int site, int size) {
  const auto [found, is_new] = tallies_.try_emplace({kind, season, site, size});
  if (is_new) {
    const std::vector<double> trips(data_.seasons[season].trips());
    found->second = {kind, season, site,  size,  0.0,
                     0.0,  trips,  trips, trips, std::vector<double>(data_.fate_count(season))};
  }
  return found->second;
}

void Tallier::add(const Animal& animal, int kind) {
  auto trip = animal.trips.begin();
  for (std::size_t i = 0; i < animal.visits.size(); ++i) {
    const Visit& visit = animal.visits[i];
    const Season& season = data_.seasons[visit.season];
    Tally& tally = at(kind, visit.season, visit.site, data_.size_of(visit.length));
    tally.caught += animal.count;
    if (visit.length >= adult_length_) tally.adults += animal.count;
    tally.first[*trip++ - season.first_trip] += animal.count;
    while (trip != animal.trips.end() && *trip < season.end_trip)
      tally.again[*trip++ - season.first_trip] += animal.count;
    if (i + 1 < animal.visits.size()) {
      const Visit& next = animal.visits[i + 1];
      tally.fates[data_.fate_of(visit.season, next.season, next.site)] += animal.count;
    } else if (animal.removed) {
      tally.removed[animal.trips.back() - season.first_trip] += animal.count;
      data_.has_removals = true;
    } else if (animal.recovered >= 0) {
      tally.fates[data_.recovery_of(visit.season, animal.recovered)] += animal.count;
    } else {
      tally.fates.back() += animal.count;
    }
  }
}

Data Tallier::finish() && {
  for (auto& [place, tally] : tallies_) data_.tallies.push_back(std::move(tally));
  return std::move(data_);
}

Data data_of(const Study& study, const Resolution& resolution, DataNotes& notes) {
  Data data{static_cast<const Schedule&>(study)};
  const double each = work_of(study, resolution.remembers_absence);
  const auto refuse_beyond = [&](double work) {
    if (work <= kMostWork) return;
    refuse_at(study.file, 0,
              "{} seasons at {} sites make too large a model for these fish. Use fewer sites "
              "(--most-sites), years, groups or --length-classes",
              study.season_count(), study.site_count());
  };
  refuse_beyond(each * (study.season_count() > 1 ? resolution.length_classes : 1));
  const Lengths lengths(study, resolution, data, notes);
  std::vector<Kind> kinds = kinds_of(study, each * data.sizes(), notes);
  find_groups(study, kinds, data);
  if (data.group_count() > 1) notes.tell("groups: {}", printable(listed(data.groups)));
  std::map<Kind, int> places;
  for (const Kind& kind : data.kinds) places.emplace(kind, places.size());
  for (const Kind& kind : std::set(kinds.begin(), kinds.end())) {
    if (places.emplace(kind, places.size()).second) data.kinds.push_back(kind);
  }
  refuse_beyond(each * data.sizes() * static_cast<double>(places.size()));
  Tallier tallier(std::move(data), resolution.adult_length);
  for (std::size_t i = 0; i < kinds.size(); ++i)
    tallier.add(lengths.filled(study.animals[i]), places[kinds[i]]);
  return std::move(tallier).finish();
}

}  // namespace gpufish::robust
