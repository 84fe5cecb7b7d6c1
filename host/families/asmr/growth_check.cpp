#include "host/families/asmr/growth_check.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace gpufish::asmr {
namespace {

struct Finding {
  std::string evidence;
  bool fatal = false;
};

// Fewer fish than this can be slips of the pen.
constexpr double kFewestOddFish = 10.0;

void compare_lengths(const Histories& histories, const Ageing& ageing,
                     std::vector<Finding>& findings) {
  const Biology& biology = ageing.biology();
  const auto [shortest, longest] = std::ranges::minmax(biology.length_at_age);
  // A CV that is merely too small is no contradiction.
  const double cv = std::max(ageing.length_cv(), 0.08);
  const auto marks = static_cast<double>(histories.fish.size());
  const auto count_below = [&](double length) {
    return static_cast<double>(
        std::ranges::lower_bound(histories.fish, length, {}, &TaggedFish::length) -
        histories.fish.begin());
  };
  const auto mention = [&](double count, double tolerated, double fatal, const std::string& where) {
    if (count < std::max(std::min(kFewestOddFish, marks), tolerated * marks)) return false;
    findings.push_back({fmt::format("{:.0f}% of marks are {}", 100 * count / marks, where),
                        count > fatal * marks && count >= kFewestOddFish});
    return true;
  };
  const double largest = std::max(longest, biology.linf);
  if (!mention(
          marks - count_below(largest), 0.6, 0.75,
          fmt::format("longer than {:.0f} mm, the most that the average fish reaches", largest))) {
    mention(marks - count_below(longest * (1 + 3 * cv)), 0.02, 0.25,
            fmt::format("over {:.0f} mm, far above the {:.0f} mm of the oldest fish",
                        longest * (1 + 3 * cv), longest));
  }
  mention(count_below(shortest * (1 - 3 * cv)), 0.05, 0.5,
          fmt::format("under {:.0f} mm, far below the {:.0f} mm of the first age",
                      shortest * (1 - 3 * cv), shortest));
}

// Where most fish are tagged as soon as they are long enough, that age may rightly have nearly all.
void compare_ages(const Tables& tables, const Ageing& ageing, std::vector<Finding>& findings) {
  std::vector<double> marks(tables.ages);
  for (int cell = 0; cell < tables.cells(); ++cell)
    marks[cell % tables.ages] += tables.counts[cell];
  const double total = std::accumulate(marks.begin(), marks.end(), 0.0);
  const auto age = static_cast<int>(std::ranges::max_element(marks) - marks.begin());
  const bool first_taggable = age == 0 || ageing.taggable(age - 1) < 0.5;
  if (marks[age] < kFewestOddFish || marks[age] < (first_taggable ? 0.97 : 0.8) * total) return;
  findings.push_back({fmt::format("{:.0f}% of marks get the one age of {}",
                                  100 * marks[age] / total, ageing.biology().first_age + age),
                      !first_taggable && marks[age] > 0.9 * total});
}

// How much fish of a length should grow, over all the ages that they may have.
class ExpectedGrowth {
 public:
  static constexpr int kMostYears = 5;

  explicit ExpectedGrowth(const Ageing& ageing) : ageing_(ageing) {}

  double after(double length, double years) {
    constexpr double kClassesInAFactorOfE = 50.0;
    const double place = std::round(kClassesInAFactorOfE * std::log(length));
    const auto [found, added] = factors_.try_emplace(place);
    if (added) found->second = factors_at(std::exp(place / kClassesInAFactorOfE));
    const auto whole = static_cast<int>(years);
    return length *
           (std::lerp(found->second[whole], found->second[whole + 1], years - whole) - 1.0);
  }

 private:
  using Factors = std::array<double, kMostYears + 1>;

  Factors factors_at(double length) const {
    const std::vector<double>& means = ageing_.biology().length_at_age;
    const std::vector<double> key = ageing_.survivorship_key(length);
    const double total = std::accumulate(key.begin(), key.end(), 0.0);
    Factors factors{};
    for (std::size_t years = 0; years < factors.size(); ++years) {
      for (std::size_t a = 0; a < key.size(); ++a)
        factors[years] += key[a] / total * means[std::min(a + years, means.size() - 1)] / means[a];
    }
    return factors;
  }

  const Ageing& ageing_;
  std::map<double, Factors> factors_;
};

// Each fish's first recapture gives one increment.
void compare_increments(const Histories& histories, const Ageing& ageing,
                        std::vector<Finding>& findings) {
  constexpr double kTolerated = 4.0 / 3.0;
  constexpr double kFatal = 3.0;
  ExpectedGrowth growth(ageing);
  double count = 0.0;
  double observed = 0.0;
  double expected = 0.0;
  double squares = 0.0;
  for (const TaggedFish& fish : histories.fish) {
    if (fish.later_begin == fish.later_end) continue;
    const Sighting& again = histories.sightings(fish)[0];
    if (std::isnan(again.length) || again.liberty < 0.5 ||
        again.liberty >= ExpectedGrowth::kMostYears)
      continue;
    const double predicted = growth.after(fish.length, again.liberty);
    count += 1.0;
    observed += again.length - fish.length;
    expected += predicted;
    squares += std::pow(again.length - fish.length - predicted, 2);
  }
  if (count < kFewestOddFish) return;
  const double margin =
      3.0 * std::sqrt(std::max(0.0, squares - std::pow(observed - expected, 2) / count));
  const auto is_off_by = [&](double factor) {
    return observed - margin > expected * factor || observed + margin < expected / factor;
  };
  if (!is_off_by(kTolerated)) return;
  findings.push_back(
      {fmt::format("{} recaptured fish grew by {:.1f} mm on average, where {:.1f} mm was expected",
                   count, observed / count, expected / count),
       is_off_by(kFatal)});
}

}  // namespace

std::optional<Doubt> growth_doubt(const Histories& histories, const Ageing& ageing,
                                  const Tables& tables) {
  if (histories.fish.empty()) return {};
  std::vector<Finding> findings;
  compare_lengths(histories, ageing, findings);
  compare_ages(tables, ageing, findings);
  compare_increments(histories, ageing, findings);
  if (findings.empty()) return {};
  std::vector<std::string> evidence(findings.size());
  std::ranges::transform(findings, evidence.begin(), &Finding::evidence);
  return Doubt{
      "biology",
      fmt::format(
          "the records do not fit {}: {}. Ages, and so all the estimates, come from that growth. "
          "Check the unit of length, and give this population's --linf, --growth-k, --growth-t0, "
          "--first-age and --mortality; --model growth estimates the first two",
          ageing.biology().own_growth ? "the growth that was given"
                                      : "the humpback chub's growth, which is the default",
          fmt::join(evidence, "; ")),
      std::ranges::any_of(findings, &Finding::fatal)};
}

}  // namespace gpufish::asmr
