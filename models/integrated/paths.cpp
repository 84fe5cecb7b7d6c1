#include "models/integrated/paths.hpp"

#include <array>

namespace gpufish::integrated {

// Within an age, stature and measured length are jointly normal.
Inferred inferred_from(int size, Reals fish, const Data& data, const Biology& biology,
                       const Stock& stock) {
  Vector weights;
  Vector surprises;
  Vector slopes;
  Vector statures;
  Vector squares;
  Vector asymptotes;
  Vector products;
  for (int a = 0; a < data.ages; ++a) {
    const Age& age = stock.ages[a];
    weights.push_back(fish[a] * stock.catch_key(size, a));
    const Real precision = 1.0 / (age.variance + class_variance(data, size));
    const Real covariance = biology.stature_variance * age.usual_length;
    surprises.push_back((data.middle(size) - age.length) * precision);
    slopes.push_back(covariance * precision);
    statures.push_back(age.stature + covariance * surprises.back());
    squares.push_back(square(statures.back()) + biology.stature_variance -
                      covariance * slopes.back());
    asymptotes.push_back(statures.back() * age.usual_asymptote);
    products.push_back(squares.back() * age.usual_asymptote);
  }
  weights = shares_of(weights);
  Inferred result{data.lengths[size] - biology.measurement_variance * dot(weights, surprises),
                  dot(weights, statures)};
  result.stature_variance = dot(weights, squares) - square(result.stature);
  result.asymptote = dot(weights, asymptotes);
  result.asymptote_slope =
      (dot(weights, products) - result.stature * result.asymptote) / result.stature_variance;
  result.length_slope = dot(weights, slopes);
  const Vector youths = tabulated(data.ages, [&](int a) { return data.youth(a) * weights[a]; });
  result.youth = sum(youths);
  result.youth_slope =
      (dot(youths, statures) - result.stature * result.youth) / result.stature_variance;
  return result;
}

Real Inferred::length_after(int lag, const Real& above, const Biology& biology) const {
  const Real own = asymptote + asymptote_slope * above;
  return own - (own - length) * exp(-biology.growth_rate * lag) +
         lag * (biology.asymptote * biology.late_growth * (stature + above));
}

Real Inferred::variance_after(int lag, const Biology& biology) const {
  const Real kept = exp(-biology.growth_rate * lag);
  const Real late = lag * (biology.asymptote * biology.late_growth);
  const Real by_stature = asymptote_slope * (1.0 - kept) + late;
  const Real left = sqrt(square(asymptote - length) + square(asymptote_slope) * stature_variance);
  return biology.measurement_variance * (1.0 + kept * (kept + 2.0 * by_stature * length_slope)) +
         square(by_stature) * stature_variance + biology.growth_variance * left * (1.0 - kept);
}

namespace {

// Two fish stand for a class, with statures one standard deviation either side of its mean.
void follow(const Inferred& start, const Data& data, const Biology& biology, const Gear& gear,
            double width_variance, std::span<Stage> stages) {
  const Real sd = sqrt(start.stature_variance);
  const std::array<Real, 2> above{-sd, sd};
  const std::array<Real, 2> log_statures{log(start.stature - sd), log(start.stature + sd)};
  std::array<Real, 2> log_lengths;
  log_lengths.fill(log(start.length));
  std::array<Real, 2> alive{1.0, 1.0};
  for (int lag = 1; lag < std::ssize(stages); ++lag) {
    const Real before = sum(alive);
    std::array<Real, 2> lengths;
    std::array<Real, 2> caught;
    for (const int i : {0, 1}) {
      alive[i] *= exp(-biology.hazard(log_lengths[i]));
      lengths[i] = start.length_after(lag, above[i], biology);
      log_lengths[i] = log(lengths[i]);
      caught[i] = alive[i] *
                  gear.selectivity(log_lengths[i], log_lengths[i] - log_statures[i],
                                   data.youth(lag) * (start.youth + start.youth_slope * above[i]));
    }
    const Real after = sum(alive);
    stages[lag] = {.hazard = log(before / after),
                   .selectivity = sum(caught) / after,
                   .length = dot(lengths, alive) / after,
                   .variance = start.variance_after(lag, biology) +
                               width_variance * exp(-2.0 * lag * biology.growth_rate),
                   .advantage = (caught[1] - caught[0]) / (sd * sum(caught))};
  }
}

}  // namespace

Array<Stage> paths_of(const Data& data, const Biology& biology, const Gear& gear,
                      const Stock& stock) {
  // Each year counts as far as its releases can come back.
  const std::vector<double> weights =
      tabulated(data.years(), [&](int y) { return data.catch_in(y) * (data.years() - 1 - y); });
  const Vector fish =
      tabulated(data.ages, [&](int a) { return dot(stock.all.column(a), weights); });
  Array<Stage> paths(data.sizes(), data.years());
  for (int size = 0; size < data.sizes(); ++size) {
    follow(inferred_from(size, fish, data, biology, stock), data, biology, gear,
           class_variance(data, size), paths.row(size));
  }
  return paths;
}

}  // namespace gpufish::integrated
