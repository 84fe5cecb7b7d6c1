#include "models/integrated/report.hpp"

#include <numeric>
#include <utility>

namespace gpufish::integrated {
namespace {

constexpr double kCensusError = 0.007;  // from the model's approximations, as a share

// The logistic curve that is within 0.01 of the normal's.
Real share_above(double edge, const Real& mean, const Real& variance) {
  return logistic(1.702 * (mean - edge) / sqrt(variance));
}

// The fish of one class and year that had no tag and were not caught. The negative binomial lets a
// class be stronger or weaker than the ages make it, and its own new marks say which.
Total untagged_of(int y, int size, const Data& data, const State& state,
                  const ExpectedMarks& marks) {
  const Stock& stock = state.stock;
  Vector parts{-marks.mean(y, size)};
  for (const Array<>& kind : stock.unmarked) parts.push_back(stock.in_class(kind.row(y), size));
  parts.push_back(stock.in_class(stock.lost.row(y), size) *
                  (1.0 - stock.retagged[y] / positive_or_one(sum(stock.lost.row(y)))));
  Real fish = sum(parts);
  if (data.slots[y].holds(size))
    fish *= (marks.dispersion + data.marks(y, size)) / (marks.dispersion + marks.mean(y, size));
  return {fish, fish + square(fish) / marks.dispersion};
}

// The tagged fish of one class of release that are at large, so many years later.
struct AtLarge {
  int size = 0;
  int lag = 0;
  Real fish;
  Real variance;
};

// By year: those that were seen afterwards, and the likely survivors among those that never were.
std::vector<std::vector<AtLarge>> at_large_of(const Data& data, const std::vector<Fates>& fates) {
  std::vector<std::vector<AtLarge>> years(data.years());
  for (std::size_t r = 0; r < fates.size(); ++r) {
    const Release& release = data.releases[r];
    const double never =
        release.released - std::accumulate(release.next_seen.begin(), release.next_seen.end(), 0.0);
    const Real chance_never = 1.0 - sum(fates[r].next_seen);
    double seen_later = 0.0;
    Real chance_later;
    for (int j = static_cast<int>(release.next_seen.size()) - 1; j >= 0; --j) {
      const Real alive = never == 0.0 ? 0.0 : (fates[r].unseen[j] - chance_later) / chance_never;
      years[release.year + j + 1].push_back(
          {release.size, j + 1, seen_later + never * alive, never * alive * (1.0 - alive)});
      seen_later += release.next_seen[j];
      chance_later += fates[r].next_seen[j];
    }
  }
  return years;
}

// The fish that were caught, those at large with a tag, and the rest.
class Census {
 public:
  Census(const Data& data, const State& state, const ExpectedMarks& marks,
         const std::vector<Fates>& fates)
      : data_(data),
        paths_(state.paths),
        untagged_(data.years(), data.sizes()),
        at_large_(at_large_of(data, fates)),
        errors_(state.catch_errors) {
    for (int y = 0; y < data.years(); ++y) {
      for (int size = 0; size < data.sizes(); ++size)
        untagged_(y, size) = untagged_of(y, size, data, state, marks);
    }
  }

  // By year.
  Vector from_class(int first) const {
    Array<> grown(data_.sizes(), data_.years(), 1.0);  // the share that has reached that class
    for (int size = 0; size < first; ++size) {
      for (int lag = 1; lag < data_.years(); ++lag)
        grown(size, lag) =
            share_above(data_.edges[first], paths_(size, lag).length, paths_(size, lag).variance);
    }
    return tabulated(data_.years(), [&](int y) {
      Vector fish;
      Vector variances{1e-9};
      for (int size = first; size < data_.sizes(); ++size) {
        fish.push_back(data_.caught(y, size) + untagged_(y, size).fish);
        variances.push_back(untagged_(y, size).variance);
      }
      for (const AtLarge& tagged : at_large_[y]) {
        const Real& share = grown(tagged.size, tagged.lag);
        fish.push_back(share * tagged.fish);
        variances.push_back(tagged.size >= first
                                ? tagged.variance
                                : fish.back() + share * (share * tagged.variance - fish.back()));
      }
      variances.push_back(square(kCensusError * sum(fish)));
      return Total{sum(fish), sum(variances)}.with_error(errors_[y]);
    });
  }

 private:
  const Data& data_;
  const Array<Stage>& paths_;
  Array<Total> untagged_;
  std::vector<std::vector<AtLarge>> at_large_;
  Vector errors_;
};

Vector recruits_of(const Data& data, const Stock& stock) {
  if (data.first_age) return stock.all.column(0);
  Vector newly_taggable;
  Real taggable;
  for (const Age& age : stock.ages) {
    const Real now = share_above(data.edges[0], age.length, age.variance);
    newly_taggable.push_back(now - std::exchange(taggable, now));
  }
  newly_taggable.back() = 0.0;
  return tabulated(data.years(), [&](int y) { return dot(stock.all.row(y), newly_taggable); });
}

void report_gear(Model& model, const Data& data, const Gear& gear) {
  const Vector selectivity = tabulated(data.sizes(), [&](int size) {
    return exp(gear.log_selectivity(std::log(data.lengths[size])));
  });
  const std::vector<double> catches = tabulated(data.sizes(), [&](int size) {
    const std::vector<double> years = data.caught.column(size);
    return std::accumulate(years.begin(), years.end(), 0.0);
  });
  const Real usual =
      dot(selectivity, catches) / std::accumulate(catches.begin(), catches.end(), 0.0);
  for (int y = 0; y < data.years(); ++y) {
    Real chance;
    for (int kind = 0; kind < gear.kinds(); ++kind)
      chance += gear.share(kind) * gear.capture(y, kind);
    if (!chance.is_zero())
      model.output(probability_named("capture_probability", data.year_name(y)), usual * chance);
  }
  for (int size = 0; size < data.sizes(); ++size)
    model.output({"selectivity", std::to_string(std::lround(data.lengths[size]))},
                 selectivity[size] / usual);
}

void report_options(Model& model, const Data& data, const Form& form, const State& state) {
  const Biology& biology = state.biology;
  if (form.catchability_varies) model.output({"capture_cv"}, state.gear.capture_cv());
  if (form.tag_loss.estimated)
    model.output(probability_named("tag_loss"), 1.0 - biology.tag_retention);
  if (form.handling_death.estimated)
    model.output(probability_named("handling_death"), 1.0 - biology.handling_survival);
  if (form.mortality.deviates || !form.mortality.covariates.empty()) {
    model.outputs({"mortality_by_year"}, numbered(data.first_year, data.years() - 1),
                  biology.mortality_factor * (biology.mortality * biology.mortality_error));
  }
  if (data.first_age && !form.growth_t0) {
    model.output(
        {"growth_t0", "", false},
        *data.first_age + log(1.0 - biology.first_length / biology.linf) / biology.growth_k);
  }
}

}  // namespace

void report(Model& model, const Data& data, const Form& form, const State& state,
            const ExpectedMarks& marks, const std::vector<Fates>& fates) {
  const Census census(data, state, marks, fates);
  const std::vector<std::string> years = numbered(data.first_year, data.years());
  const auto fish = [](const char* name) {
    return Quantity{.name = name, .count = FishCount::kWhole};
  };
  const Vector all = census.from_class(0);
  Vector main = all;
  if (data.first_adult_class) {
    main = census.from_class(*data.first_adult_class);
    model.outputs(fish("adults"), years, main);
  }
  model.outputs(fish("abundance"), years, all);
  model.outputs(fish("recruits"), years, recruits_of(data, state.stock));
  model.output(fish("depletion"), main.back() / main.front());
  model.output({"linf"}, state.biology.linf * state.linf_error);
  model.output({"growth_k"}, state.biology.growth_k * state.growth_k_error);
  for (const double length : data.lengths)
    model.output({"mortality_at_length", std::to_string(std::lround(length))},
                 state.biology.hazard(std::log(length)) * state.biology.mortality_error);
  report_gear(model, data, state.gear);
  report_options(model, data, form, state);
  model.figure({"c_hat"}, form.c_hat);
  model.figure({"marks_weight"}, form.marks_weight);
  model.figure({"recruits_dev_sd"}, form.recruitment.sd);
  if (!form.capture.covariates.empty()) model.figure({"capture_dev_sd"}, form.capture.sd);
  if (form.mortality.deviates) model.figure({"mortality_dev_sd"}, form.mortality.sd);
}

}  // namespace gpufish::integrated
