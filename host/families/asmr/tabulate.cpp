#include "host/families/asmr/tabulate.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "host/engine/alias.hpp"
#include "models/core/team.hpp"

namespace gpufish::asmr {
namespace {

// Calls visit(cell) for its recaptures and its removal, up to the last age.
template <class Visit>
void for_each_later_cell(const Histories& histories, const TaggedFish& fish, int marked_at,
                         const Grid& grid, bool by_cohort, const Visit& visit) {
  for (const int t : histories.later(fish)) {
    const int age = marked_at + t - fish.year;
    if (age >= grid.ages) return;
    visit(grid.recaptures(t, age));
    if (by_cohort) visit(grid.recaptures(fish.year, t, age));
  }
  if (!fish.removed) return;
  const int t = histories.last_seen(fish);
  visit(grid.removals(t, marked_at + t - fish.year));
  if (by_cohort) visit(grid.removals(fish.year, t, marked_at + t - fish.year));
}

// The key of a fish whose age is known.
std::vector<double> certainly(int age, int ages) {
  std::vector<double> weights(ages);
  weights[std::min(age, ages - 1)] = 1.0;
  return weights;
}

// Counting goes on past the last age, in a wider grid, so that no draw needs a test.
void list_cells(const Histories& histories, const Grid& grid, bool by_cohort,
                const std::vector<int>& fixed_ages, FishStore& store) {
  const Grid wide{grid.years, grid.ages + grid.years, grid.has_removals};
  store.cells = wide.table_size(by_cohort);
  for (int datum = 0; datum < grid.table_size(by_cohort); ++datum) {
    store.data_cell.push_back(datum / grid.ages * wide.ages + datum % grid.ages);
  }
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    const TaggedFish& fish = histories.fish[f];
    store.first_cell.push_back(wide.marks(fish.year, fixed_ages[f]));
    for_each_later_cell(histories, fish, fixed_ages[f], wide, by_cohort,
                        [&](int cell) { store.later_cell.push_back(cell); });
    store.later_begin.push_back(static_cast<int>(store.later_cell.size()));
  }
}

bool has_new_length(const Histories& histories, std::size_t f) {
  return f == 0 || histories.fish[f].length != histories.fish[f - 1].length;
}

void begin_key(int ages, FishStore& store) {
  store.key_bits = std::bit_width(static_cast<unsigned>(ages - 1));
  store.key_ages = ages;
  store.key.clear();
}

void plan_key_by_length(const Histories& histories, const Ageing& ageing, int ages,
                        FishStore& store) {
  begin_key(ages, store);
  const auto add_row = [&](const std::vector<double>& weights) {
    append_alias_row(weights, store.key_bits, store.key);
    return static_cast<int>(store.key.size()) - (1 << store.key_bits);
  };
  std::map<int, int> known_rows;  // by age
  int row = -1;
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    const TaggedFish& fish = histories.fish[f];
    if (has_new_length(histories, f)) row = -1;
    if (fish.known_age < 0 && row < 0) row = add_row(ageing.weights(fish.length));
    if (fish.known_age >= 0 && !known_rows.contains(fish.known_age))
      known_rows[fish.known_age] = add_row(certainly(fish.known_age, ages));
    store.key_row[f] = fish.known_age < 0 ? row : known_rows[fish.known_age];
  }
}

// Values too small to matter become 0, which keeps single precision out of its subnormal range.
void append_padded(const std::vector<double>& values, double floor, std::vector<float>& to) {
  for (const double value : values) to.push_back(static_cast<float>(value < 1e-12 ? floor : value));
  while (to.size() % resample::kMixtureTile != 0) to.push_back(0.0F);
}

// For each fish of unknown age, where the density of its class is. A key that is refitted in every
// replicate has classes a quarter of a standard deviation wide, each at the mean of its fish.
std::vector<int> plan_classes(const Histories& histories, const Ageing& ageing, FishStore& store) {
  std::vector<int> places = store.own_density;
  if (!store.bootstrap) return places;
  const auto class_of = [&](const TaggedFish& fish) {
    return std::lround(std::log(fish.length) / (0.25 * ageing.length_cv()));
  };
  struct Class {
    double fish = 0.0;
    double lengths = 0.0;
    int place = 0;
  };
  std::map<long, Class> classes;
  std::vector<Class*> own(places.size());
  for (std::size_t f = 0; f < own.size(); ++f) {
    own[f] = has_new_length(histories, f) ? &classes[class_of(histories.fish[f])] : own[f - 1];
    own[f]->fish += 1.0;
    own[f]->lengths += histories.fish[f].length;
  }
  for (auto& [number, each] : classes)
    each.place = add_density(ageing, each.lengths / each.fish, store);
  for (std::size_t f = 0; f < own.size(); ++f) {
    if (histories.fish[f].known_age < 0) places[f] = own[f]->place;
  }
  return places;
}

void plan_mixture(const Histories& histories, const Ageing& ageing, FishStore& store) {
  begin_mixture(ageing, store);
  store.takes_strides = store.bootstrap;
  int by_length = 0;
  std::map<int, int> by_known_age;
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    const TaggedFish& fish = histories.fish[f];
    if (has_new_length(histories, f)) by_length = add_density(ageing, fish.length, store);
    if (fish.known_age >= 0 && !by_known_age.contains(fish.known_age)) {
      by_known_age[fish.known_age] = static_cast<int>(store.density.size());
      append_padded(certainly(fish.known_age, ageing.biology().ages()), 0.0, store.density);
    }
    store.own_density.push_back(fish.known_age < 0 ? by_length : by_known_age[fish.known_age]);
  }
  const std::vector<int> places = plan_classes(histories, ageing, store);
  std::vector<std::vector<int>> rows(histories.years);  // of each year, as places in `density`
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    std::vector<int>& own = rows[histories.fish[f].year];
    auto row = std::ranges::find(own.rbegin(), own.rend(), places[f]);
    if (row == own.rend()) {
      own.push_back(places[f]);
      row = own.rbegin();
    }
    store.key_row[f] = static_cast<int>(own.rend() - row) - 1;
  }
  for (int t = 0; t < histories.years; ++t) {
    while (rows[t].size() % resample::kMixtureTile != 0) rows[t].push_back(rows[t].back());
    store.row_density.insert(store.row_density.end(), rows[t].begin(), rows[t].end());
    store.row_group.resize(store.row_density.size(), t);
    store.group_begin.push_back(static_cast<int>(store.row_group.size()));
  }
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    store.key_row[f] += store.group_begin[histories.fish[f].year];
  }
}

// Where every replicate has the same fish, the mixture is fitted once and becomes a plain key.
void freeze_mixture(int ages, FishStore& store) {
  const resample::Mixture mixture = store.plan().mixture;
  std::vector<float> scratch(mixture.scratch_size());
  const resample::MixtureState state(mixture, scratch.data());
  for (const int row : store.key_row) state.fish[row] += 1.0F;
  resample::fit_mixture(SerialTeam{}, mixture, state);

  begin_key(ages, store);
  std::vector<double> weights(ages);
  for (int row = 0; row < mixture.rows; ++row) {
    for (int a = 0; a < ages; ++a) {
      weights[a] = double{mixture.density[mixture.row_density[row] + a]} *
                   state.share[mixture.row_group[row] * mixture.ages + a];
    }
    append_alias_row(weights, store.key_bits, store.key);
  }
  for (int& row : store.key_row) row <<= store.key_bits;
  store.row_group.clear();
  store.group_begin = {0};
}

}  // namespace

void begin_mixture(const Ageing& ageing, FishStore& store) {
  append_padded(ageing.survivorship(), 1e-12, store.start);
}

int add_density(const Ageing& ageing, double length, FishStore& store) {
  const auto place = static_cast<int>(store.density.size());
  append_padded(ageing.density(length, true), 0.0, store.density);
  return place;
}

void count_fish(const Histories& histories, const TaggedFish& fish, int marked_at, double weight,
                Tables& tables) {
  tables.counts[tables.marks(fish.year, marked_at)] += weight;
  for_each_later_cell(histories, fish, marked_at, tables, true,
                      [&](int cell) { tables.counts[cell] += weight; });
}

Tabulation tabulate(const Histories& histories, const Ageing& ageing, int ages) {
  Tabulation result{
      Tables(histories.first_year, {histories.years, ages, histories.removals() > 0})};
  int guess = 0;
  for (std::size_t f = 0; f < histories.fish.size(); ++f) {
    const TaggedFish& fish = histories.fish[f];
    if (has_new_length(histories, f)) guess = ageing.best_guess(fish.length);
    const int age = fish.known_age >= 0 ? fish.known_age : guess;
    const int marked_at = std::min(age, ages - 1);
    result.marked_too_old += age > marked_at ? 1 : 0;
    count_fish(histories, fish, marked_at, 1.0, result.tables);
    for (const int t : histories.later(fish))
      result.recaptured_too_old += marked_at + t - fish.year >= ages ? 1 : 0;
  }
  return result;
}

FishStore plan_resampling(const Histories& histories, const Ageing& ageing, int ages,
                          bool by_cohort, Resample resample) {
  FishStore store;
  store.bootstrap = resample != Resample::kAgeing;
  store.key_row.resize(histories.fish.size());
  std::vector<int> fixed_ages(histories.fish.size());
  if (resample == Resample::kBootstrap) {
    std::ranges::transform(histories.fish, fixed_ages.begin(), [&](const TaggedFish& fish) {
      if (fish.known_age >= 0) return std::min<int>(fish.known_age, ages - 1);
      return fish.age >= 0 ? fish.age : ageing.age_in_model(fish.length);
    });
  } else if (ageing.key() != Key::kFitted) {
    plan_key_by_length(histories, ageing, ages, store);
  } else {
    plan_mixture(histories, ageing, store);
    if (!store.bootstrap) freeze_mixture(ages, store);
  }
  list_cells(histories, {histories.years, ages, histories.removals() > 0}, by_cohort, fixed_ages,
             store);
  return store;
}

Drawer fish_draws(Drawer parametric, std::shared_ptr<const Histories> histories,
                  std::shared_ptr<const Ageing> ageing, bool by_cohort) {
  return [parametric = std::move(parametric), histories = std::move(histories),
          ageing = std::move(ageing), by_cohort](Resample resample, auto parameters) {
    if (resample == Resample::kParametric) return parametric(resample, parameters);
    return Draws{.fish = std::make_shared<FishStore>(plan_resampling(
                     *histories, *ageing, ageing->biology().ages(), by_cohort, resample))};
  };
}

}  // namespace gpufish::asmr
