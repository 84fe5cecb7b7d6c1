// Data drawn from a fitted catch-at-age model, as AMAK draws them. Catches stay as they were,
// unless the stock has random effects, which change what the fitted rates would catch.
#include <algorithm>

#include "models/sca/equations.hpp"

namespace gpufish::sca {
namespace {

constexpr int kFirstCatchStream = 1 << 20;  // beyond those of any other data

void draw_effort(Model& model, const FleetFit& fit, Stream stream) {
  constexpr double kEffortSd = 0.15;
  Vector effort;
  for (const FleetFit::Value& value : fit.values)
    effort.push_back(exp(kEffortSd * stream.normal()) * value.observed /
                     positive_or_one(value.exploitable));
  const Real scale = positive_or_one(mean(effort));
  for (std::size_t y = 0; y < effort.size(); ++y)
    model.simulate(fit.effort[y], to_single(effort[y] / scale));
}

Vector draw_catches(Model& model, const FleetFit& fit, Stream stream) {
  Vector catches;
  for (const FleetFit::Value& value : fit.values) {
    catches.push_back(to_single(value.predicted * exp(sqrt(value.variance) * stream.normal())));
    model.simulate(value.observed, catches.back());
  }
  return catches;
}

void draw_index(Model& model, const FleetFit& fit, double correlation, bool keeps_cv,
                Stream stream) {
  double kept = 0.0;
  Real error;
  for (const FleetFit::Value& value : fit.values) {
    error = kept * error + std::sqrt(1.0 - kept * kept) * stream.normal();
    kept = correlation;
    const Real drawn = to_single(value.predicted * exp(sqrt(log_variance(value.cv)) * error));
    model.simulate(value.observed, drawn);
    if (!keeps_cv) model.simulate(value.cv, value.cv * value.observed / drawn);
  }
}

// A fishery's sample gets its ageing error after the draw, and is then scaled up to the catch.
void draw_catch_at_age(Model& model, const FleetFit::Sample& ages, const Vector& sample,
                       const std::optional<ConstantMatrix>& ageing, std::span<const double> weights,
                       const Real& caught) {
  Vector read = ageing ? *ageing * sample : sample;
  for (Real& share : read) share = to_single(share);
  const Real fish = caught / positive_or_one(dot(read, weights));
  for (std::size_t a = 0; a < read.size(); ++a) {
    model.simulate(ages.observed[a], read[a]);
    model.simulate(ages.caught[a], to_single(read[a] * fish));
  }
}

void draw_lengths(Model& model, const Data& data, const Fitted& fitted, int item) {
  for (int i = 0; i < data.fleet_count(); ++i) {
    auto real = data.fleets[i].lengths.begin();
    for (const FleetFit::Sample& lengths : fitted.fleets[i].lengths) {
      const Vector sample =
          model.stream(item++).multinomial_shares(real++->sample_size, lengths.predicted);
      for (int bin = 0; bin < data.bins(); ++bin)
        model.simulate(lengths.observed[bin], sample[bin]);
    }
  }
}

}  // namespace

void simulate(Model& model, const Data& data, const Controls& controls, const Fitted& fitted,
              std::span<const double> correlations, bool keeps_cv) {
  const std::optional<ConstantMatrix> ageing = ageing_error(data, controls);
  // Each fleet has a stream, and then so has each year in which one has data.
  int item = data.fleet_count();
  for (int i = 0; i < data.fleet_count(); ++i) {
    const Fleet& fleet = data.fleets[i];
    const FleetFit& fit = fitted.fleets[i];
    Vector catches;
    if (!data.is_index(i) && controls.has_effects())
      catches = draw_catches(model, fit, model.stream(kFirstCatchStream + i));
    if (data.is_index(i)) {
      draw_index(model, fit, correlations[i], keeps_cv, model.stream(i));
    } else {
      draw_effort(model, fit, model.stream(i));
    }
    for (int y = 0; y < data.years(); ++y) {
      const auto real =
          std::ranges::find(fleet.compositions, data.first_year + y, &Composition::year);
      if (real == fleet.compositions.end()) {
        item += std::ranges::count(fleet.observations, data.first_year + y, &Observation::year) > 0
                    ? 1
                    : 0;
        continue;
      }
      const FleetFit::Sample& ages = fit.compositions[real - fleet.compositions.begin()];
      const Vector sample = model.stream(item++).multinomial_shares(
          real->sample_size, data.is_index(i) ? ages.predicted : ages.true_ages);
      if (data.is_index(i)) {
        for (int a = 0; a < data.ages; ++a) model.simulate(ages.observed[a], sample[a]);
      } else {
        draw_catch_at_age(model, ages, sample, ageing, data.weights_of(i, y),
                          catches.empty() ? fleet.observations[y].value : catches[y]);
      }
    }
  }
  draw_lengths(model, data, fitted, item);
}

}  // namespace gpufish::sca
