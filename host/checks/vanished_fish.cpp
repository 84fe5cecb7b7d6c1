#include "host/checks/vanished_fish.hpp"

#include "host/maths/statistics.hpp"

namespace gpufish {

std::optional<Doubt> vanished_fish_doubt(const Histories& histories) {
  constexpr double kShareOfSmall = 0.3;
  constexpr double kLargestFall = 0.25;
  constexpr double kFewestExpected = 12.0;
  std::vector<double> earlier;
  std::vector<double> last;
  for (const TaggedFish& fish : histories.fish) {
    (fish.year + 1 < histories.years ? earlier : last).push_back(fish.length);
    for (std::size_t i = 0; i < histories.later(fish).size(); ++i)
      (histories.later(fish)[i] + 1 < histories.years ? earlier : last)
          .push_back(histories.sightings(fish)[i].length);
  }
  earlier = without_missing(earlier);
  last = without_missing(last);
  const double limit = quantile_of(earlier, kShareOfSmall);
  const auto share_in = [&](const std::vector<double>& lengths) {
    return static_cast<double>(
               std::ranges::count_if(lengths, [&](double x) { return x < limit; })) /
           static_cast<double>(lengths.size());
  };
  const double usual = share_in(earlier);
  if (!(usual * static_cast<double>(last.size()) >= kFewestExpected &&
        share_in(last) < kLargestFall * usual))
    return {};
  return Doubt::of("small_fish",
                   "fish under {:.0f} mm are {:.0f}% of the catch in {}, against {:.0f}% before. "
                   "Either recruitment has "
                   "failed, or the gear or the rule for tagging has changed, and only later "
                   "recaptures can tell which. "
                   "Distrust that year's totals and depletion; --last-year {} leaves it out",
                   limit, 100.0 * share_in(last), histories.first_year + histories.years - 1,
                   100.0 * usual, histories.first_year + histories.years - 2);
}

}  // namespace gpufish
