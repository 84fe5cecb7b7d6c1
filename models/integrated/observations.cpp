#include "models/integrated/observations.hpp"

#include <algorithm>
#include <numeric>

#include "models/integrated/priors.hpp"
#include "models/releases/fates.hpp"

namespace gpufish::integrated {
namespace {

// No curve is exact, so a mean increment may miss by this share of itself, however many fish it
// has.
constexpr double kGrowthMisfit = 0.03;
constexpr double kVarianceMisfit = 0.2;  // and so may their variance

// The easiest fish are marked first, so they are most of the recaptures.
Vector kinds_in(const Release& release, const State& state) {
  const Gear& gear = state.gear;
  const Stock& stock = state.stock;
  if (gear.kinds() == 1) return {1.0};
  const Real exposed =
      release.recaptured ? stock.exposed(stock.all.row(release.year), release.size) : 0.0;
  return shares_of(tabulated(gear.kinds(), [&](int kind) {
    const Real& marks = stock.marks[kind](release.year, release.size);
    if (!release.recaptured) return marks;
    return (1.0 + 1e-9) * gear.share(kind) * gear.capture(release.year, kind) * exposed - marks;
  }));
}

// Of the fish that were released in one class, so many years later.
struct Survival {
  Real alive;     // and tagged
  Real selected;  // that times selectivity
};

std::vector<Survival> survival_of(int year, int size, const Data& data, const State& state) {
  std::vector<Survival> lags;
  Real alive = state.biology.handling_survival;
  for (int y = year; y + 1 < data.years(); ++y) {
    const Stage& stage = state.paths(size, y + 1 - year);
    alive *= state.biology.tag_retention * exp(-stage.hazard * state.biology.mortality_factor[y]);
    lags.push_back({alive, alive * stage.selectivity});
  }
  return lags;
}

// Of the survivors among a class that was released in a year, by lag and kind.
struct Prospects {
  Prospects(int its_year, int its_size, const Data& data, const State& state)
      : year(its_year),
        size(its_size),
        exposed(data.years() - 1 - year, state.gear.kinds()),
        uncaught(exposed) {
    for (int j = 0; j < exposed.rows(); ++j) {
      for (int kind = 0; kind < exposed.columns(); ++kind) {
        const Real before = j == 0 ? 1.0 : uncaught(j - 1, kind);
        exposed(j, kind) = before * state.gear.capture(year + j + 1, kind);
        uncaught(j, kind) = before - exposed(j, kind) * state.paths(size, j + 1).selectivity;
      }
    }
  }

  int year;
  int size;
  Array<> exposed;  // the chance of the first recapture then, but for selectivity
  Array<> uncaught;
};

}  // namespace

ExpectedMarks observe_marks(Model& model, const Data& data, const State& state, double weight) {
  ExpectedMarks expected{{data.years(), data.sizes()},
                         1.0 / square(lognormal_parameter(model, "marks_cv", 0.1, 1.0))};
  const NegativeBinomial law(1.0, expected.dispersion);
  const Real given = model.datum(weight);
  for (int y = 0; y < data.years(); ++y) {
    if (data.catch_in(y) == 0.0) continue;
    for (int size = 0; size < data.sizes(); ++size) {
      for (const Array<>& kind : state.stock.marks) expected.mean(y, size) += kind(y, size);
      if (!data.slots[y].holds(size)) continue;
      model.observe({.series = "marks", .year = data.first_year + y, .weight = given},
                    data.marks(y, size), law.with_mean(expected.mean(y, size)));
    }
    if (data.sees_lost_tags && !state.stock.retagged[y].is_zero())
      model.observe("retagged", data.first_year + y, data.retagged[y],
                    Poisson{state.stock.retagged[y]});
  }
  return expected;
}

// Lengths given age, so it does not matter which ages are the ones that are known.
void observe_known_ages(Model& model, const Data& data, const State& state) {
  constexpr double kWrongAges = 0.02;
  for (int a = 0; a < data.aged.rows(); ++a) {
    const double fish = std::accumulate(data.aged.row(a).begin(), data.aged.row(a).end(), 0.0);
    if (fish == 0.0) continue;
    Vector chances = shares_of(tabulated(data.sizes(), [&](int size) {
      return state.stock.catch_key(size, a) * state.stock.class_factor[size];
    }));
    for (Real& chance : chances) chance = (1.0 - kWrongAges) * chance + kWrongAges / data.sizes();
    chances.pop_back();
    const std::vector<Datum> counts = model.data(data.aged.row(a).first(chances.size()));
    model.loss("nll_known_ages") += fates_loss(fish, reals_of(counts), chances);
    simulate_fates(model, fish, chances, counts);
  }
}

std::vector<Fates> observe_releases(Model& model, const Data& data, const State& state,
                                    double c_hat) {
  const bool years_are_alike = std::ranges::all_of(
      state.biology.mortality_factor, [](const Real& x) { return (x - 1.0).is_zero(); });
  std::vector<std::vector<Survival>> survivals(data.sizes());
  std::optional<Prospects> prospects;
  std::vector<Fates> all;
  Vector losses;
  for (const Release& release : data.releases) {
    std::vector<Survival>& survival = survivals[release.size];
    if (!prospects || release.year != prospects->year || release.size != prospects->size) {
      prospects.emplace(release.year, release.size, data, state);
      if (survival.empty() || !years_are_alike)
        survival = survival_of(release.year, release.size, data, state);
    }
    const Vector kinds = kinds_in(release, state);
    Fates& fates = all.emplace_back();
    std::vector<double> seen;
    Vector chances;
    for (int j = 0; j < std::ssize(release.next_seen); ++j) {
      fates.next_seen.push_back(survival[j].selected * dot(kinds, prospects->exposed.row(j)));
      fates.unseen.push_back(survival[j].alive * dot(kinds, prospects->uncaught.row(j)));
      const bool was_sampled = !fates.next_seen[j].is_zero();
      if (!was_sampled || j >= data.longest_lag) continue;
      seen.push_back(release.next_seen[j]);
      chances.push_back(fates.next_seen[j]);
    }
    if (seen.empty()) continue;
    const std::vector<Datum> counts = model.data(seen);
    losses.push_back(fates_loss(release.released, reals_of(counts), chances));
    simulate_fates(model, release.released, chances, counts, c_hat);
  }
  model.loss("nll_recaptures") += sum(losses) / model.datum(c_hat);
  return all;
}

std::vector<Normal> observe_growth(Model& model, const Data& data, const State& state) {
  const Biology& biology = state.biology;
  const Gear& gear = state.gear;
  const Stock& stock = state.stock;
  const Vector marked = tabulated(data.ages, [&](int a) {
    Vector by_year;
    for (int y = 0; y < data.years(); ++y) {
      for (int kind = 0; kind < gear.kinds(); ++kind)
        by_year.push_back((data.years() - 1.0 - y) * gear.capture(y, kind) *
                          stock.unmarked[kind](y, a));
    }
    return sum(by_year);
  });
  const std::vector<Inferred> starts = tabulated(
      data.sizes(), [&](int size) { return inferred_from(size, marked, data, biology, stock); });

  std::vector<Normal> laws;
  for (const Increments& cell : data.increments) {
    const Inferred& start = starts[cell.size];
    const Stage& stage = state.paths(cell.size, std::min(cell.lag, data.longest_lag));
    const Real mean =
        start.length_after(cell.lag, start.stature_variance * stage.advantage, biology) -
        data.lengths[cell.size];
    const Real variance = start.variance_after(cell.lag, biology);
    const double fish = std::max(1.0, data.increment_weight * cell.count);
    laws.push_back({mean, sqrt(variance / fish + square(kGrowthMisfit * mean))});
    model.observe("growth", cell.lag, cell.mean, laws.back());
    if (cell.count < 2.0) continue;

    // The sample variance is gamma.
    const double shape = 1.0 / (2.0 / (data.increment_weight * (cell.count - 1.0)) +
                                kVarianceMisfit * kVarianceMisfit);
    const Datum observed = model.datum(cell.squares / (cell.count - 1.0));
    model.loss("nll_growth") += shape * (observed / variance + log(variance));
    if (!model.is_simulating()) continue;
    // It has the gamma's mean and variance.
    const double log_variance = std::log1p(1.0 / shape);
    Stream stream = model.stream(observed.place);
    model.simulate(
        observed,
        Lognormal{log(variance) - 0.5 * log_variance, std::sqrt(log_variance)}.draw(stream));
  }
  return laws;
}

}  // namespace gpufish::integrated
