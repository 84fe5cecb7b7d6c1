#include "host/checks/known_alive.hpp"

#include <map>
#include <numeric>

#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {

std::vector<int> count_known_alive(const Histories& histories, int years_tagged, double length) {
  std::vector<int> changes(histories.years + 1);
  for (const TaggedFish& fish : histories.fish) {
    const int first = fish.year + years_tagged;
    const int last = histories.last_seen(fish);
    if (first > last || fish.length < length) continue;
    ++changes[first];
    --changes[last + 1];
  }
  changes.pop_back();
  std::partial_sum(changes.begin(), changes.end(), changes.begin());
  return changes;
}

void add_known_alive(const std::string& output, int first_year, const std::vector<int>& counts,
                     KnownAlive& known) {
  for (const int count : counts)
    known.emplace_back(Quantity{output, std::to_string(first_year++)}.label(), count);
}

std::optional<Doubt> known_alive_doubt(const KnownAlive& known,
                                       const std::vector<Estimate>& estimates) {
  const std::map<std::string, double> least(known.begin(), known.end());
  std::vector<std::string> too_low;
  const Estimate* worst = nullptr;
  double most_missing = 0.0;
  for (const Estimate& row : estimates) {
    const auto found = least.find(row.quantity.label());
    // Fish are whole, and estimates are not.
    if (found == least.end() || !(row.estimate + 0.5 < found->second)) continue;
    too_low.push_back(found->first);
    if (found->second - row.estimate <= most_missing) continue;
    most_missing = found->second - row.estimate;
    worst = &row;
  }
  if (worst == nullptr) return {};
  return Doubt::of(
      "known_alive",
      "{} is {}, but {} tagged fish are known to have been alive then. The estimates that are too "
      "low in this way are {}, and the rest come of the same fit. Check mortality and growth; of "
      "several optima, prefer one that has room for these fish",
      worst->quantity.label(), rounded(worst->estimate), least.at(worst->quantity.label()),
      listed(too_low));
}

}  // namespace gpufish
