#include "host/families/robust/closure.hpp"

#include <map>

#include "host/maths/two_by_two.hpp"

namespace gpufish::robust {
namespace {

// The first trip after the gap.
int cut_of(const Study& study, const Season& season) {
  int cut = season.first_trip;
  double longest = 0.0;
  double reached = study.calendar[cut].last_day;
  for (int trip = cut + 1; trip < season.end_trip; ++trip) {
    const Trip& own = study.calendar[trip];
    if (own.first_day - reached > longest)
      std::tie(longest, cut) = std::pair(own.first_day - reached, trip);
    reached = std::max(reached, own.last_day);
  }
  return cut;
}

}  // namespace

double openness_z(const Study& study) {
  std::vector<int> cuts;
  for (const Season& season : study.seasons) cuts.push_back(cut_of(study, season));
  // By trip, site and length class. Only fish with one other capture count, so that those which are
  // easy to catch weigh alike in both rows.
  std::map<std::array<int, 3>, TwoByTwo> tables;
  for (const Animal& animal : study.animals) {
    for (const Visit& visit : animal.visits) {
      const Season& season = study.seasons[visit.season];
      const std::span own(std::ranges::lower_bound(animal.trips, season.first_trip),
                          std::ranges::lower_bound(animal.trips, season.end_trip));
      const int cut = cuts[visit.season];
      const int size = visit.length > 1.0 ? static_cast<int>(4.0 * std::log(visit.length)) : 0;
      // The two outermost trips are the tests.
      for (const int trip : {season.first_trip, season.end_trip - 1}) {
        const bool is_caught = std::ranges::count(own, trip) > 0;
        if (own.size() != (is_caught ? 2U : 1U) || study.sampled(trip, visit.site) == 0) continue;
        const int other = own[0] == trip ? own[1] : own[0];
        const bool is_far = (other < cut) != (trip < cut);
        tables[{trip, visit.site, size}].counts[is_far ? 1 : 0][is_caught ? 0 : 1] += animal.count;
      }
    }
  }
  std::vector<TwoByTwo> all;
  for (const auto& [place, table] : tables) all.push_back(table);
  return mantel_haenszel_z(all);
}

}  // namespace gpufish::robust
