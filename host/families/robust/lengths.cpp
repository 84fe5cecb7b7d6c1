#include "host/families/robust/lengths.hpp"

#include <numbers>
#include <numeric>

#include "host/maths/statistics.hpp"

namespace gpufish::robust {

Lengths::Lengths(const Study& study, const Resolution& resolution, Data& data, DataNotes& notes)
    : study_(study) {
  const bool is_open = study.season_count() > 1;
  const bool needs_lengths =
      study.has_lengths && (resolution.length_classes > 1 || resolution.adult_length);
  const int pairs = needs_lengths && is_open ? fit_growth() : 0;
  if (study.has_lengths && resolution.length_classes > 1) set_classes(resolution, data);
  for (const Season& season : data.seasons)
    data.growth.push_back(is_open ? transitions(data, season.interval) : Array<double>());
  if (data.sizes() == 1) return;
  const double usual = data.lengths[data.usual_size];
  notes.tell("{} length classes; rates are given at the median, {:.0f} mm", data.sizes(), usual);
  if (pairs > 0) {
    notes.lines.back() += fmt::format(", at which {} recaptures show growth of {:.0f} mm in a year",
                                      pairs, growth(usual, 1.0));
  } else if (is_open) {
    notes.warn("too few fish were measured in two seasons, so fish keep their last known length");
  }
}

double Lengths::years_between(const Visit& from, const Visit& to) const {
  double years = 0.0;
  for (int t = from.season; t < to.season; ++t) years += study_.seasons[t].interval;
  return years;
}

Animal Lengths::filled(Animal animal) const {
  for (std::size_t i = 1; study_.has_lengths && i < animal.visits.size(); ++i) {
    const Visit& before = animal.visits[i - 1];
    Visit& now = animal.visits[i];
    if (std::isnan(now.length))
      now.length = before.length + growth(before.length, years_between(before, now));
  }
  return animal;
}

int Lengths::fit_growth() {
  constexpr std::size_t kFewestPairs = 10;
  std::vector<GrowthPair> pairs;
  for (const Animal& animal : study_.animals) {
    Visit before = animal.visits[0];
    for (const Visit& now : std::span(animal.visits).subspan(1)) {
      if (std::isnan(now.length)) continue;
      pairs.push_back({before.length, now.length - before.length, years_between(before, now)});
      before = now;
    }
  }
  if (pairs.size() < kFewestPairs) return 0;
  curve_ = fit_fabens(pairs);
  // By the median, which a misread length cannot move.
  constexpr double kMedianOfChiSquared = 0.455;
  std::vector<double> ratios;
  for (const GrowthPair& pair : pairs) {
    const double expected = growth(pair.from, pair.years);
    if (expected > 0.0) ratios.push_back(std::pow(pair.growth - expected, 2) / expected);
  }
  if (!ratios.empty()) scatter_ = quantile_of(ratios, 0.5) / kMedianOfChiSquared;
  return static_cast<int>(pairs.size());
}

// Their edges are in equal ratios, but for the outermost half percent of the fish, and one is the
// adults'. A closed study needs no growth, and so has a class for each length.
void Lengths::set_classes(const Resolution& resolution, Data& data) const {
  constexpr std::size_t kMostLengths = 2000;
  std::vector<double> all;
  for (const Animal& animal : study_.animals) {
    for (const Visit& visit : filled(animal).visits) all.push_back(visit.length);
  }
  std::ranges::sort(all);
  std::vector<double> edges(all.begin(), all.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  if (study_.season_count() > 1 || edges.size() > kMostLengths) {
    const int classes = study_.season_count() > 1 ? resolution.length_classes : kMostLengths / 4;
    const double smallest = std::max(1.0, all[all.size() / 200]);
    const double ratio = std::max(1.0, all[all.size() - 1 - all.size() / 200] / smallest);
    edges = tabulated(classes - 1,
                      [&](int i) { return smallest * std::pow(ratio, (i + 1.0) / classes); });
    if (const std::optional<double> adult = resolution.adult_length) {
      *std::ranges::min_element(edges, {}, [&](double x) { return std::abs(x - *adult); }) = *adult;
    }
  }
  edges.push_back(kInfinity);
  data.lengths.clear();
  auto from = all.begin();
  for (const double edge : edges) {
    const auto end = std::lower_bound(from, all.end(), edge);
    if (end == from) continue;
    data.lengths.push_back(std::reduce(from, end) / static_cast<double>(end - from));
    if (end != all.end()) data.edges.push_back(edge);
    from = end;
  }
  data.usual_size = data.size_of(all[all.size() / 2]);
}

// Fish lie evenly in their class, and none shrinks.
Array<double> Lengths::transitions(const Data& data, double years) const {
  constexpr int kPoints = 10;
  constexpr double kLeastChance = 0.003;
  const int sizes = data.sizes();
  Array<double> chances(sizes, sizes);
  chances(sizes - 1, sizes - 1) = 1.0;
  for (int from = 0; from + 1 < sizes; ++from) {
    const double top = data.edges[from];
    const double bottom = from > 0 ? data.edges[from - 1] : 2.0 * data.lengths[0] - top;
    const std::span<double> row = chances.row(from);
    for (int i = 0; i < kPoints; ++i) {
      const double length = std::lerp(bottom, top, (i + 0.5) / kPoints);
      const double mean = growth(length, years);
      const double spread = std::numbers::sqrt2 * std::sqrt(scatter_ * mean + 1e-9);
      double below = 0.0;
      for (int to = from; to < sizes; ++to) {
        const double within =
            to + 1 < sizes ? 0.5 * std::erfc((length + mean - data.edges[to]) / spread) : 1.0;
        row[to] += (within - below) / kPoints;
        below = within;
      }
    }
    std::ranges::replace_if(
        row, [](double x) { return x < kLeastChance; }, 0.0);
    const double total = std::reduce(row.begin(), row.end());
    for (double& chance : row) chance /= total;
  }
  return chances;
}

}  // namespace gpufish::robust
