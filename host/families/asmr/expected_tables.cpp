#include "host/families/asmr/expected_tables.hpp"

#include <algorithm>

#include "host/families/asmr/tabulate.hpp"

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

  FishStore key;
  begin_mixture(ageing, key);
  for (int j = 0; j < layout_.classes; ++j)
    key.row_density.push_back(add_density(ageing, length_of(j), key));
  key.takes_strides = true;
  key.row_group.resize(layout_.classes);
  key.group_begin.push_back(layout_.classes);

  for (const bool by_cohort : {false, true}) {
    TableStore& store = stores_[by_cohort ? 1 : 0];
    store = {.ages = grid_.ages,
             .start = std::vector<double>(grid_.table_size(by_cohort)),
             .key = key,
             .first_marks = layout_.cell(ibm::kMarks, 0, 0)};
    for (int k = 0; k < years; ++k) {
      store.rows.push_back({layout_.cell(ibm::kMarks, k, 0), grid_.marks(k, 0), 0});
      for (int t = k + 1; t < years; ++t) {
        const int tally = layout_.tag_cell(k, t, 0);
        store.rows.push_back({tally, grid_.recaptures(t, 0), t - k});
        if (by_cohort) store.rows.push_back({tally, grid_.recaptures(k, t, 0), t - k});
      }
      store.end_year();
    }
  }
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
  resample::TablePlan plan = store(false).plan();
  plan.mixture.takes_strides = false;
  const std::vector<float> shares = fit_shares(plan, tallies);
  std::vector<double> key;
  for (int k = 0; k < grid_.years; ++k) {
    for (int j = 0; j < layout_.classes; ++j) {
      if (tallies[layout_.cell(ibm::kMarks, k, j)] == 0) continue;
      key.resize(plan.key_width());
      resample::set_key(plan, j, &shares[static_cast<std::size_t>(k) * plan.mixture.ages],
                        key.data());
      key.resize(grid_.ages);
      visit(k, j, key);
    }
  }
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
