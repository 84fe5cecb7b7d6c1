#include <map>
#include <set>

#include "host/families/robust/sightings.hpp"
#include "host/input/error.hpp"

namespace gpufish::robust {
namespace {

constexpr double kGapBetweenTrips = 7.0;  // days

// In years. The same date is always a whole number of years on, leap days or not.
double time_of(const Moment& moment) {
  if (moment.month == 0) return moment.year + 0.5;
  return moment.year + (moment.month - 1) / 12.0 + (moment.day - 1) / kYearInDays;
}

struct Outing {
  int label = 0;
  int session = 0;
  double first_day = 0.0;
  double last_day = 0.0;
  int year = 0;
  int season = 0;
  std::vector<Sighting*> sightings;
};

// A tagged fish that is dead may have been found at any time, so it makes no trip of its own.
std::vector<Outing> outings_of(std::vector<Sighting>& sightings, int first_month) {
  std::vector<Sighting*> caught;
  for (Sighting& x : sightings) {
    if (!x.is_dead || x.is_first) caught.push_back(&x);
  }
  std::ranges::sort(caught, {}, [](auto x) { return std::tie(x->session, x->label, x->day); });
  std::vector<Outing> outings;
  for (Sighting* x : caught) {
    if (outings.empty() || outings.back().label != x->label ||
        outings.back().session != x->session || x->day - outings.back().last_day > kGapBetweenTrips)
      outings.push_back({x->label, x->session, x->day});
    outings.back().last_day = x->day;
    outings.back().sightings.push_back(x);
  }
  for (Outing& x : outings)
    x.year = model_year(x.sightings[x.sightings.size() / 2]->moment, first_month);
  std::ranges::sort(outings, {}, [](const Outing& x) {
    return std::tie(x.year, x.first_day, x.session, x.label);
  });
  return outings;
}

// A name such as "spring" may come again in each year.
void number_sessions(std::vector<Outing>& outings) {
  constexpr double kGapOverNewYear = 120.0;
  std::map<int, const Outing*> latest;
  int seasons = 0;
  for (Outing& x : outings) {
    const Outing*& before = latest[x.session];
    const bool goes_on = before != nullptr && (before->year == x.year ||
                                               x.first_day - before->last_day < kGapOverNewYear);
    x.season = goes_on ? before->season : seasons++;
    before = &x;
  }
  std::ranges::stable_sort(outings, {}, &Outing::season);
}

Trip trip_of(const Outing& x) {
  return {{}, {}, x.first_day, x.last_day, static_cast<double>(x.sightings.size())};
}

void number_seasons(std::vector<Outing>& outings, const SeasonRule& rule) {
  std::map<int, std::vector<Trip>> years;
  for (const Outing& x : outings) years[x.year].push_back(trip_of(x));
  double reached = outings[0].last_day;
  int within = 0;
  for (std::size_t i = 1; i < outings.size(); ++i) {
    Outing& x = outings[i];
    within = x.year == outings[i - 1].year ? within + 1 : 0;
    const bool begins =
        rule.gap ? x.first_day - reached > *rule.gap
                 : within == 0 || (rule.halves_years && within == longest_gap_in(years[x.year]));
    x.season = outings[i - 1].season + (begins ? 1 : 0);
    reached = std::max(reached, x.last_day);
  }
}

void set_intervals(const std::vector<Outing>& outings, const std::vector<Sighting>& sightings,
                   Study& study) {
  std::vector<double> times;
  for (const Season& season : study.seasons) {
    std::map<double, double> counts;
    double all = 0.0;
    for (int trip = season.first_trip; trip < season.end_trip; ++trip) {
      for (const Sighting* x : outings[trip].sightings) ++counts[time_of(x->moment)];
      all += static_cast<double>(outings[trip].sightings.size());
    }
    double& time = times.emplace_back(counts.begin()->first);
    for (const auto& [own, count] : counts) time += (own - counts.begin()->first) * count / all;
  }
  for (std::size_t t = 0; t + 1 < times.size(); ++t)
    study.seasons[t].interval = std::round(1e9 * (times[t + 1] - times[t])) / 1e9;
  double& last = study.seasons.back().interval;
  if (times.size() > 1) last = study.seasons[times.size() - 2].interval;
  for (const Sighting& x : sightings) {
    if (x.trip < 0) last = std::max(last, time_of(x.moment) - times.back());
  }
}

}  // namespace

bool are_depletion_passes(const std::vector<Sighting>& sightings) {
  std::set<double> first_days;
  for (const Sighting& x : sightings) {
    if (x.label == 0) first_days.insert(x.day);
  }
  double later = 0.0;
  double same_day = 0.0;
  double twice = 0.0;
  double tagged = 0.0;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& x = sightings[i];
    later += x.label > 0 ? 1.0 : 0.0;
    same_day += x.label > 0 && first_days.contains(x.day) ? 1.0 : 0.0;
    if (x.is_first) continue;
    const Sighting& before = sightings[i - 1];
    (x.day == before.day && x.label != before.label ? twice : tagged) += 1.0;
  }
  constexpr double kFewestExpected = 15.0;
  const double expected = later * tagged / static_cast<double>(sightings.size());
  return same_day >= 0.8 * later && expected >= kFewestExpected && twice < 0.2 * expected;
}

void find_trips(std::vector<Sighting>& sightings, const SeasonRule& rule,
                const std::vector<std::string>& labels, const std::vector<std::string>& sessions,
                Study& study) {
  std::vector<Outing> outings = outings_of(sightings, rule.first_month);
  if (outings.size() > kMostTrips)
    refuse_at(study.file, 0,
              "there are {} trips, and the limit is {}; --columns trip=NAME names a "
              "coarser column",
              outings.size(), kMostTrips);
  if (sessions.empty()) {
    number_seasons(outings, rule);
  } else {
    number_sessions(outings);
  }
  for (int trip = 0; trip < std::ssize(outings); ++trip) {
    const Outing& x = outings[trip];
    if (x.season == study.season_count()) study.seasons.push_back({{}, x.year, trip});
    study.seasons.back().end_trip = trip + 1;
    Trip& entry = study.calendar.emplace_back(trip_of(x));
    if (x.label >= 0) entry.label = labels[x.label];
    if (x.session >= 0) entry.session = sessions[x.session];
    for (Sighting* own : x.sightings) own->trip = trip;
  }
  for (Sighting& dead : sightings) {
    if (dead.trip >= 0) continue;
    double nearest = kInfinity;
    for (int trip = 0; trip < std::ssize(outings); ++trip) {
      const Outing& x = outings[trip];
      const double days = std::max({0.0, x.first_day - dead.day, dead.day - x.last_day});
      const double most = dead.label < 0 ? 1.0 : kGapBetweenTrips;
      if (dead.label != x.label || days > most || days >= nearest) continue;
      nearest = days;
      dead.trip = trip;
    }
  }
  study.name_seasons();
  set_intervals(outings, sightings, study);
}

}  // namespace gpufish::robust
