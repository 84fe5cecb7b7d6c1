#include "models/growth/equations.hpp"

#include <array>
#include <map>

namespace gpufish::growth {
namespace {

constexpr std::array<const char*, kTraits> kTraitNames{"linf", "k", "phi"};
constexpr double kLeastScatter = 1e-3;
constexpr double kLeastMeasurementSd = 0.3;  // mm: that of rounding alone

// The defaults are the original program's.
struct Start {
  double log_linf = 5.0;
  double log_k = -2.0;
  double log_phi = -2.5;
  double log_sd = 0.0;
};

Start start_from(const Increments& increments) {
  std::vector<double> lengths;
  for (const Increment& x : increments.records) lengths.push_back(x.release_length);
  std::ranges::sort(lengths);
  const double linf = 1.2 * lengths[lengths.size() * 9 / 10];
  double growth = 0.0;
  double room = 0.0;
  for (const Increment& x : increments.records) {
    growth += x.growth * x.days;
    room += std::max(linf - x.release_length, 0.1 * linf) * x.days;
  }
  return {std::log(linf), std::log(std::clamp(growth / room, 0.02, 2.0)), std::log(0.03),
          std::log(std::max(0.03 * linf, 2 * kLeastMeasurementSd))};
}

// Each trait by year, with the priors on its deviations.
Array<> yearly_traits(Model& model, const Vector& mu, const std::vector<std::string>& years) {
  // Of the gamma prior on each 1 / sigma: its shape, and also its rate.
  constexpr double kShape = 1.01;
  const Vector log_sigma =
      model.parameters({{"log_sigma", "", false}, -2.3, 0.5}, numbered(1, kTraits));
  Array<> traits(kTraits, static_cast<int>(years.size()));
  for (int c = 0; c < kTraits; ++c) {
    const Parameter pattern{{kTraitNames[c] + std::string("_dev"), "", false, -5.0, 5.0}, 0.0, 0.1};
    const Vector deviations = model.centre(model.parameters(pattern, years), false);
    const Real precision = exp(-2.0 * log_sigma[c]);
    for (int y = 0; y < traits.columns(); ++y) {
      traits(c, y) = exp(mu[c] + deviations[y]);
      model.loss("prior_dev") +=
          0.5 * precision * square(deviations[y]) + log_sigma[c] + kHalfLogTwoPi;
    }
    model.loss("prior_sigma") += (kShape - 1.0) * log_sigma[c] + kShape * exp(-log_sigma[c]) +
                                 (log_gamma(Real(kShape)) - kShape * std::log(kShape));
  }
  return traits;
}

// One curve. Many records share a time at liberty or a length, and so their steps of the tape.
class Curve {
 public:
  struct Error {
    Real variance;
    Real precision;
    Real log_variance;
  };

  Curve(const Vector& traits, const Real& measuring, bool any_liberty)
      : linf_(traits[kLinf]),
        k_(traits[kRate]),
        phi_squared_(square(traits[kScatter])),
        measuring_(measuring),
        any_liberty_(any_liberty) {}

  Real growth(double length, double years) {
    const auto [known, is_new] = shares_.try_emplace(years);
    Share& share = known->second;
    if (is_new) {
      share.of_room = (1.0 - exp(-k_ * years)) / years;
      share.of_linf = share.of_room * linf_;
    }
    return share.of_linf - share.of_room * length;
  }

  const Error& error(double length, double years) {
    const double per_year = any_liberty_ ? 1.0 / years : 1.0;
    const auto [known, is_new] = errors_.try_emplace({length, per_year});
    if (!is_new) return known->second;
    const Real variance =
        measuring_ * (per_year * per_year) + phi_squared_ * (length * length * per_year);
    return known->second = {variance, 1.0 / variance, log(variance)};
  }

 private:
  struct Share {
    Real of_room;  // left to grow, that is grown in a year
    Real of_linf;
  };

  Real linf_;
  Real k_;
  Real phi_squared_;
  Real measuring_;
  bool any_liberty_;
  std::map<double, Share> shares_;
  std::map<std::pair<double, double>, Error> errors_;
};

struct Parameters {
  Real measuring;  // a variance
  Array<> traits;  // by year, unless there is one curve
};

Parameters declare(Model& model, const Increments& increments, const Settings& settings,
                   const std::vector<std::string>& years) {
  const Start start = settings.any_liberty ? start_from(increments) : Start{};
  // Where measurement error explains all the scatter, phi would run to 0 without its bound, and its
  // log would have no proper posterior. The same holds the other way round.
  const Vector mu{
      model.parameter({{"mu", "1", false}, start.log_linf, 0.3}),
      model.parameter({{"mu", "2", false}, start.log_k, 0.3}),
      model.parameter({{"mu", "3", false, std::log(kLeastScatter)}, start.log_phi, 0.3})};
  Parameters par{settings.measurement_variance};
  if (settings.estimates_measuring) {
    const Quantity log_sd{"log_error_sd", "", false, std::log(kLeastMeasurementSd)};
    par.measuring = exp(2.0 * model.parameter({log_sd, start.log_sd, 0.3}));
  }
  par.traits = settings.one_curve ? Array<>(1, {exp(mu[kLinf]), exp(mu[kRate]), exp(mu[kScatter])})
                                  : yearly_traits(model, mu, years);
  return par;
}

}  // namespace

std::vector<Expected> equations(Model& model, const Increments& increments,
                                const Settings& settings) {
  const auto records = static_cast<int>(increments.records.size());
  const auto curves = settings.one_curve ? 1 : static_cast<int>(increments.years.size());
  const std::vector<std::string> years = tabulated(
      curves, [&](int y) { return settings.one_curve ? "" : std::to_string(increments.years[y]); });
  for (const char* part : {"nll", "prior_dev", "prior_sigma"}) model.loss(part);
  const Parameters par = declare(model, increments, settings, years);
  const auto observed =
      tabulated(records, [&](int i) { return model.datum(increments.records[i].growth); });
  const auto copies = tabulated(records, [&](int) { return model.datum(1.0); });

  std::vector<Expected> expected;
  for (int y = 0, i = 0; y < curves; ++y) {
    Curve curve(par.traits.column(y), par.measuring, settings.any_liberty);
    Real loss;
    for (; i < records && (settings.one_curve || increments.records[i].year == increments.years[y]);
         ++i) {
      const Increment& record = increments.records[i];
      const Real growth = curve.growth(record.release_length, record.days / kDaysPerYear);
      const Curve::Error& error = curve.error(record.release_length, record.days / kDaysPerYear);
      const Real gap = observed[i] - growth;
      loss += 0.5 * (copies[i] * gap) * (gap * error.precision) +
              0.5 * copies[i] * error.log_variance + kHalfLogTwoPi * copies[i];
      expected.push_back({growth, error.variance});
      if (!model.is_simulating()) continue;
      // Rounded to 0.01 mm like real increments, which also hides the back ends' own rounding.
      const Real drawn = growth + sqrt(error.variance) * model.stream(i).normal();
      model.simulate(observed[i], floor(100.0 * drawn + 0.5) / 100.0);
    }
    model.loss("nll") += loss;
    if (!settings.one_curve) model.figure({"nll_year", years[y]}, loss);
  }
  for (int c = 0; c < kTraits; ++c) model.outputs({kTraitNames[c]}, years, par.traits.row(c));
  model.output({"mean_linf"}, mean(par.traits.row(kLinf)));
  return expected;
}

}  // namespace gpufish::growth
