// The likelihood of catches, indices and age compositions, and their simulation.
#pragma once

#include "models/sca/stock.hpp"

namespace gpufish::sca {

// Of a lognormal's logarithm.
template <class Value>
GPUFISH_HD Value log_variance(const Value& cv) {
  return log(1.0 + cv * cv);
}

// Added to observed and predicted values, so that a catch may be zero.
GPUFISH_HD inline double value_offset(const Structure& model, int fleet) {
  return fleet < model.fisheries ? 1e-4 : 0.0;
}

// As the parts from kCatch on. The slopes are left in the workspace.
template <class Team, class Real, class Value>
GPUFISH_HD Sums<Real, 4> visit_loss(const Structure& model, const Stock<Team, Real>& stock,
                                    const Work<Real>& work, const Value* data, int v) {
  const int fleet = model.visit_index(v, kFleet);
  const int kind = fleet < model.fisheries ? 0 : 1;
  Real* by_seen = work.by_seen + v * model.ages;
  Sums<Real, 4> parts{};
  if (const int first = model.visit_index(v, kComposition); first >= 0) {
    const at_age::AgeReading reading = model.reading(fleet);
    const double n = model.of_visit(v, kSampleSize);
    Real& loss = parts.part[kAgeFishery + kind];
    loss = reading.loss(work.seen + v * model.ages, data + first, n, by_seen);
    if (!model.for_search) loss = loss + reading.constant(data + first, n, reading.offset);
  } else {
    for (int a = 0; a < model.ages; ++a) by_seen[a] = Real(0.0);
  }
  const int datum = model.visit_index(v, kValue);
  if (datum < 0) return parts;
  const double offset = value_offset(model, fleet);
  const Real q = stock.catchability(v);
  const Real predicted = q * stock.seen_biomass(v);
  const Real gap = log((predicted + offset) / (data[datum] + offset));
  const Real pull = gap / log_variance(data[datum + 1]);
  parts.part[kCatch + kind] = 0.5 * pull * gap;
  const Real by_predicted = pull / (predicted + offset);
  work.by_log_q[v] = by_predicted * predicted;
  const double* weights = model.weights(fleet, model.visit_index(v, kYear));
  for (int a = 0; a < model.ages; ++a) by_seen[a] += by_predicted * q * weights[a];
  return parts;
}

template <class Team, class Real, class Value>
GPUFISH_NOINLINE GPUFISH_HD void add_observations(const Team& team, const Structure& model,
                                                  const Real* par, const Value* data,
                                                  const Work<Real>& work,
                                                  Parts<Real, kParts>& parts, Real* by) {
  const Stock<Team, Real> stock(team, model, par, work);
  const auto sums = team.template sum<Sums<Real, 4>>(
      model.visits(), [&](int v) { return visit_loss(model, stock, work, data, v); });
  for (int i = 0; i < 4; ++i) parts[kCatch + i] = sums[i];
  team.for_each(model.fleets, [&](int fleet) {
    for (int y = 0; y < model.years; ++y) {
      const int v = model.visit(fleet, y);
      if (v < 0 || model.visit_index(v, kValue) < 0) continue;
      by[model.visit_index(v, kLogQ)] += work.by_log_q[v];
      for (int i = 0; i < model.visit_index(v, kSteps); ++i)
        by[model.visit_index(v, kFirstStep) + i] += work.by_log_q[v];
    }
  });
}

// Draws observation error alone. Its truth is the expected data, the real data, each fleet's lag-1
// correlation, and 1 if an index keeps its CV rather than its standard error.
class Sampler {
 public:
  GPUFISH_HD Sampler(const Structure& model, const double* truth, const StreamKey& key,
                     double* data)
      : model_(model),
        expected_(truth),
        real_(truth + model.data_size()),
        correlation_(real_ + model.data_size()),
        key_(key),
        data_(data) {}

  GPUFISH_HD void draw_fishery(int k) const {
    constexpr double kEffortSd = 0.15;
    RandomStream stream(key_, k);
    double* effort = data_ + model_.effort[k * model_.years];
    double sum = 0.0;
    for (int y = 0; y < model_.years; ++y) {
      const int datum = model_.visit_index(model_.visit(k, y), kValue);
      data_[datum] = real_[datum];
      data_[datum + 1] = real_[datum + 1];
      effort[y] = exp(kEffortSd * stream.normal()) * expected_[model_.effort[k * model_.years + y]];
      sum += effort[y];
    }
    for (int y = 0; y < model_.years; ++y)
      effort[y] = at_age::to_single(effort[y] * model_.years / positive_or_one(sum));
  }

  GPUFISH_HD void draw_index(int fleet) const {
    RandomStream stream(key_, fleet);
    const bool keeps_cv = correlation_[model_.fleets] != 0.0;
    double kept = 0.0;
    double error = 0.0;
    for (int y = 0; y < model_.years; ++y) {
      const int v = model_.visit(fleet, y);
      const int datum = v < 0 ? -1 : model_.visit_index(v, kValue);
      if (datum < 0) continue;
      error = kept * error + sqrt(1.0 - kept * kept) * stream.normal();
      kept = correlation_[fleet];
      const double cv = real_[datum + 1];
      data_[datum] = at_age::to_single(expected_[datum] * exp(sqrt(log_variance(cv)) * error));
      data_[datum + 1] = keeps_cv ? cv : cv * real_[datum] / data_[datum];
    }
  }

  // An index's expected ages already have ageing error. A fishery's get it after the draw.
  GPUFISH_HD void draw_ages(int v) const {
    const int first = model_.visit_index(v, kComposition);
    if (first < 0) return;
    const int fleet = model_.visit_index(v, kFleet);
    const at_age::AgeReading reading = model_.reading(fleet);
    RandomStream stream(key_, model_.fleets + v);
    double* shares = data_ + first;
    double* drawn = fleet < model_.fisheries ? shares + model_.ages : shares;
    reading.draw(stream, expected_ + first, model_.of_visit(v, kSampleSize), drawn);
    if (drawn == shares) return;
    const double* weights = model_.weights(fleet, model_.visit_index(v, kYear));
    double mean_weight = 0.0;
    for (int a = 0; a < model_.ages; ++a) {
      shares[a] = at_age::to_single(reading.read_as(a, drawn));
      mean_weight += shares[a] * weights[a];
    }
    const double caught = real_[model_.visit_index(v, kValue)] / positive_or_one(mean_weight);
    for (int a = 0; a < model_.ages; ++a) drawn[a] = at_age::to_single(shares[a] * caught);
  }

 private:
  const Structure& model_;
  const double* expected_;
  const double* real_;
  const double* correlation_;
  StreamKey key_;
  double* data_;
};

}  // namespace gpufish::sca
