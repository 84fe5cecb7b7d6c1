#include "host/families/robust/closure.hpp"

#include <map>

#include "host/maths/two_by_two.hpp"

namespace gpufish::robust {

double openness_z(const Study& study) {
  std::vector<int> cuts;
  for (const Season& season : study.seasons)
    cuts.push_back(
        season.first_trip +
        longest_gap_in(std::span(study.calendar).subspan(season.first_trip, season.trips())));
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
  all.reserve(tables.size());
  for (const auto& [place, table] : tables) all.push_back(table);
  return mantel_haenszel_z(all);
}

}  // namespace gpufish::robust
