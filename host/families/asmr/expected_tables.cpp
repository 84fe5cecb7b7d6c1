#include "host/families/asmr/expected_tables.hpp"

#include <algorithm>
#include <numeric>

#include "host/families/asmr/tabulate.hpp"
#include "host/optimise/vectors.hpp"
#include "kernels/mixtures.hpp"

namespace gpufish::asmr {

ExpectedTables::ExpectedTables(const Ageing& ageing, const Biology& biology, int years)
    : grid_{years, biology.ages()} {
  // Classes a third as wide as the narrowest length distribution that can be tagged lose nothing.
  constexpr double kMostClasses = 400;
  const double cv = ageing.length_cv();
  const double smallest = std::max(ageing.min_length(), std::ranges::min(biology.length_at_age));
  const double span =
      std::max(1.0, std::ranges::max(biology.length_at_age) * (1 + 4 * cv) - ageing.min_length());
  layout_.steps = years;
  layout_.by_tag_step = true;
  layout_.assigning = ibm::Assigning::kLengthClass;
  layout_.first_edge = ageing.min_length();
  layout_.class_width = std::ceil(std::max(cv * smallest / 3, span / kMostClasses));
  // The same classes also count the living by age.
  const int wanted = std::max(grid_.ages, static_cast<int>(span / layout_.class_width) + 1);
  layout_.classes =
      (wanted + resample::kMixtureTile - 1) / resample::kMixtureTile * resample::kMixtureTile;

  begin_mixture(ageing, mixture_);
  for (int j = 0; j < layout_.classes; ++j)
    mixture_.row_density.push_back(add_density(ageing, length_of(j), mixture_));
  mixture_.row_group.resize(layout_.classes);
  mixture_.group_begin.push_back(layout_.classes);
}

std::vector<std::int32_t> ExpectedTables::tally(const Histories& histories) const {
  std::vector<std::int32_t> tallies(layout_.tally_size());
  for (const TaggedFish& fish : histories.fish) {
    const int j = layout_.length_class(fish.length);
    ++tallies[layout_.cell(ibm::kMarks, fish.year, j)];
    for (const int t : histories.later(fish)) ++tallies[layout_.tag_cell(fish.year, t, j)];
  }
  return tallies;
}

void ExpectedTables::for_each_key(
    const std::vector<std::int32_t>& tallies,
    const std::function<void(int, int, const std::vector<double>&)>& visit) const {
  const resample::Mixture mixture = mixture_.plan().mixture;
  const std::vector<float> shares =
      fit_mixtures(mixture, {tallies.begin() + layout_.cell(ibm::kMarks, 0, 0),
                             tallies.begin() + layout_.cell(ibm::kMarks, grid_.years, 0)});
  std::vector<double> key(grid_.ages);
  for (int k = 0; k < grid_.years; ++k) {
    for (int j = 0; j < layout_.classes; ++j) {
      if (tallies[layout_.cell(ibm::kMarks, k, j)] == 0) continue;
      for (int a = 0; a < grid_.ages; ++a)
        key[a] = double{mixture.density[mixture.row_density[j] + a]} * shares[k * mixture.ages + a];
      const double total = std::accumulate(key.begin(), key.end(), 0.0);
      const double inverse = 1.0 / total;
      // A sliver of a fish would make a cohort of its own, with nothing to estimate it from.
      for (double& chance : key) chance = chance > 1e-6 * total ? chance * inverse : 0.0;
      visit(k, j, key);
    }
  }
}

std::vector<double> ExpectedTables::tables(const std::vector<std::int32_t>& tallies,
                                           bool by_cohort) const {
  std::vector<double> data(grid_.table_size(by_cohort));
  for_each_key(tallies, [&](int k, int j, const std::vector<double>& key) {
    const auto spread = [&](int count, int row, int gap) {
      if (count > 0 && gap < grid_.ages)
        add_multiple(count, std::span(key).first(grid_.ages - gap),
                     std::span(data).subspan(row + gap));
    };
    spread(tallies[layout_.cell(ibm::kMarks, k, j)], grid_.marks(k, 0), 0);
    for (int t = k + 1; t < grid_.years; ++t) {
      spread(tallies[layout_.tag_cell(k, t, j)], grid_.recaptures(t, 0), t - k);
      if (by_cohort) spread(tallies[layout_.tag_cell(k, t, j)], grid_.recaptures(k, t, 0), t - k);
    }
  });
  return data;
}

std::vector<double> ExpectedTables::tables(const Histories& histories, bool has_removals,
                                           bool by_cohort) const {
  std::vector<std::vector<double>> keys(grid_.years * layout_.classes);
  for_each_key(tally(histories), [&](int k, int j, const std::vector<double>& key) {
    keys[k * layout_.classes + j] = key;
  });
  Tables all(0, {grid_.years, grid_.ages, has_removals});
  for (const TaggedFish& fish : histories.fish) {
    if (fish.known_age >= 0) {
      count_fish(histories, fish, std::min<int>(fish.known_age, grid_.ages - 1), 1.0, all);
      continue;
    }
    const auto& key = keys[fish.year * layout_.classes + layout_.length_class(fish.length)];
    for (int a = 0; a < grid_.ages; ++a) {
      if (key[a] > 0.0) count_fish(histories, fish, a, key[a], all);
    }
  }
  all.counts.resize(all.table_size(by_cohort));
  return std::move(all.counts);
}

}  // namespace gpufish::asmr
