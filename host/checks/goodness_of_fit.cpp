#include "host/checks/goodness_of_fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/maths/statistics.hpp"
#include "host/maths/two_by_two.hpp"

namespace gpufish {
namespace {

constexpr int kSizeClasses = 8;
constexpr double kLargestSoundZ = 3.0;

// Each test's table for every occasion and size class.
class TestTables {
 public:
  explicit TestTables(int occasions)
      : occasions_(occasions), transience_(occasions * kSizeClasses), trap_(transience_) {}

  // `seen` are rising occasions, from 0. class_at(i, occasion) is the size class on an occasion
  // from seen[i] up to the next sighting.
  template <class ClassAt>
  void add(std::span<const int> seen, double count, bool released_at_last,
           const ClassAt& class_at) {
    for (std::size_t i = 0; i < seen.size(); ++i) {
      const bool last = i + 1 == seen.size();
      if (last && !released_at_last) break;
      transience_[seen[i] * kSizeClasses + class_at(i, seen[i])].counts[i == 0][last] += count;
      for (int j = seen[i]; !last && j < seen[i + 1]; ++j)
        trap_[j * kSizeClasses + class_at(i, j)].counts[j == seen[i]][j + 1 < seen[i + 1]] += count;
    }
  }

  std::vector<FitTest> tests(bool by_size) const {
    const auto transience = inner(transience_, occasions_ - 2);
    const auto trap = inner(trap_, occasions_ - 3);
    std::vector<FitTest> all{plain("3.SR", transience), plain("2.CT", trap)};
    if (by_size) all.push_back(within_sizes("3.SR", transience));
    if (by_size) all.push_back(within_sizes("2.CT", trap));
    return all;
  }

 private:
  // Those of so many occasions, from the second.
  static std::span<const TwoByTwo> inner(std::span<const TwoByTwo> tables, int occasions) {
    return occasions > 0 ? tables.subspan(kSizeClasses, occasions * kSizeClasses) : tables.first(0);
  }

  static FitTest plain(std::string_view name, std::span<const TwoByTwo> tables) {
    FitTest result{name, "none"};
    double sum_of_z = 0.0;
    for (std::size_t first = 0; first < tables.size(); first += kSizeClasses) {
      TwoByTwo pooled;
      for (const TwoByTwo& table : tables.subspan(first, kSizeClasses)) pooled += table;
      if (pooled.has_empty_margin()) continue;
      const double statistic = chi_squared_of(pooled);
      result.statistic += statistic;
      ++result.df;
      sum_of_z += std::copysign(std::sqrt(statistic), pooled.excess());
    }
    if (result.df == 0) return result;
    result.p = chi_squared_tail(result.statistic, result.df);
    result.signed_z = sum_of_z / std::sqrt(static_cast<double>(tables.size()) / kSizeClasses);
    return result;
  }

  static FitTest within_sizes(std::string_view name, std::span<const TwoByTwo> tables) {
    const double z = mantel_haenszel_z(tables);
    if (std::isnan(z)) return {name, "size"};
    return {name, "size", z * z, 1, chi_squared_tail(z * z, 1), z};
  }

  int occasions_;
  std::vector<TwoByTwo> transience_;
  std::vector<TwoByTwo> trap_;
};

// Gives a fish a length in the years when it was not measured. It needs no growth curve: a line of
// this year's length against last year's (Walford 1946) is fitted to the records.
class LengthTracks {
 public:
  explicit LengthTracks(const Histories& histories) {
    std::vector<double> before;
    std::vector<double> after;
    for (const TaggedFish& fish : histories.fish) {
      if (fish.later_begin == fish.later_end || histories.later(fish)[0] != fish.year + 1) continue;
      if (std::isnan(histories.sightings(fish)[0].length)) continue;
      before.push_back(fish.length);
      after.push_back(histories.sightings(fish)[0].length);
    }
    const double slope = covariance_of(before, after) / variance_of(before);
    const double kept = std::isfinite(slope) ? std::clamp(slope, 0.3, 1.0) : 1.0;
    for (int year = 0; year < histories.years; ++year) grown_.push_back(1.0 + kept * grown_.back());
  }

  // So many years into a gap between two lengths.
  double between(double from, double to, int years, int gap) const {
    return from + (to - from) * grown_[years] / grown_[gap];
  }

 private:
  std::vector<double> grown_{0.0};  // in so many years, as a multiple of the first year's growth
};

// The lengths that part all captures into classes of equal count.
std::array<double, kSizeClasses - 1> size_class_edges(const Histories& histories) {
  std::vector<int> by_mm;
  int total = 0;
  const auto count = [&](double length) {
    if (std::isnan(length)) return;
    const auto mm = static_cast<std::size_t>(length);
    if (mm >= by_mm.size()) by_mm.resize(mm + 1);
    ++by_mm[mm];
    ++total;
  };
  for (const TaggedFish& fish : histories.fish) count(fish.length);
  for (const Sighting& sighting : histories.later_sightings) count(sighting.length);
  std::array<double, kSizeClasses - 1> edges{};
  std::int64_t below = 0;
  std::size_t mm = 0;
  for (std::size_t k = 0; k < edges.size(); ++k) {
    while (below * kSizeClasses < static_cast<std::int64_t>(k + 1) * total) below += by_mm[mm++];
    edges[k] = static_cast<double>(mm) - 0.5;
  }
  return edges;
}

double towards_differences(const FitTest& test) {
  return test.test == "3.SR" ? test.signed_z : -test.signed_z;
}

Doubt doubt_of(const FitTest& test) {
  const std::string evidence =
      fmt::format("test {}{} has z = {:.1f}", test.test,
                  test.grouping == "size" ? ", within size classes," : "", test.signed_z);
  const bool positive = test.signed_z > 0.0;
  if (test.test == "3.SR") {
    return {
        "transience",
        fmt::format("newly tagged fish are seen again {} often than those tagged earlier ({}). {} "
                    "This bears on abundance and mortality in every year, and no interval allows "
                    "for it. Try scenarios that keep one site, season or gear, and compare them",
                    positive ? "less" : "more", evidence,
                    positive ? "Some may pass through, die of handling, shed their tags, or be "
                               "harder to catch than others."
                             : "Older fish may leave or die sooner than their size implies.")};
  }
  return {
      "trap_dependence",
      fmt::format(
          "fish caught in one year are {} likely to be caught in the next than those that "
          "were missed ({}). {} This bears on every year, and no interval allows for it. "
          "Try scenarios that keep one site, season or gear, and compare them",
          positive ? "less" : "more", evidence,
          positive ? "They may avoid the gear or skip years, which can make abundance too high."
                   : "Some may live nearer the gear than others, which makes abundance too low.")};
}

}  // namespace

std::vector<FitTest> goodness_of_fit(const Histories& histories) {
  const LengthTracks tracks(histories);
  const auto edges = size_class_edges(histories);
  TestTables tables(histories.years);
  std::vector<int> seen;
  std::vector<double> lengths;
  for (const TaggedFish& fish : histories.fish) {
    seen.assign(1, fish.year);
    std::ranges::copy(histories.later(fish), std::back_inserter(seen));
    lengths.assign(1, fish.length);
    for (const Sighting& sighting : histories.sightings(fish))
      lengths.push_back(std::isnan(sighting.length) ? lengths.back() : sighting.length);
    tables.add(seen, 1.0, !fish.removed, [&](std::size_t i, int year) {
      const double length = year == seen[i] ? lengths[i]
                                            : tracks.between(lengths[i], lengths[i + 1],
                                                             year - seen[i], seen[i + 1] - seen[i]);
      return std::ranges::count_if(edges, [&](double edge) { return edge < length; });
    });
  }
  return tables.tests(true);
}

std::vector<FitTest> goodness_of_fit(const MarkFile& file) {
  TestTables tables(file.occasions);
  for (const MarkFile::Group& group : file.groups) {
    // An animal that was not sought would seem to have avoided the gear.
    if (!group.unsought.empty()) continue;
    tables.add(group.seen, group.count, group.released_at_last, [](std::size_t, int) { return 0; });
  }
  return tables.tests(false);
}

void forget_differences_in_catchability(std::vector<FitTest>& tests) {
  for (FitTest& test : tests) {
    if (towards_differences(test) > 0.0) test.signed_z = 0.0;
  }
}

double differences_in_catchability(std::span<const FitTest> tests) {
  double total = 0.0;
  double count = 0.0;
  for (const FitTest& test : tests) {
    if (test.grouping != tests.back().grouping || std::isnan(test.signed_z)) continue;
    total += towards_differences(test);
    ++count;
  }
  return count > 0.0 ? total / std::sqrt(count) : 0.0;
}

std::vector<Doubt> goodness_of_fit_doubts(std::span<const FitTest> tests) {
  std::vector<Doubt> doubts;
  for (const FitTest& test : tests) {
    if (test.grouping == tests.back().grouping && std::abs(test.signed_z) > kLargestSoundZ)
      doubts.push_back(doubt_of(test));
  }
  return doubts;
}

}  // namespace gpufish
