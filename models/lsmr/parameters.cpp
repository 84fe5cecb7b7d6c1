#include "models/lsmr/parameters.hpp"

namespace gpufish::lsmr {
namespace {

Real prior_loss(const ThetaControl& row, const Real& x) {
  const double range = row.upper - row.lower;
  switch (row.prior) {
    case Prior::kNormal:
      return Normal{row.p1, row.p2}.loss(x);
    case Prior::kLognormal:
      return Lognormal{row.p1, row.p2}.loss(x);
    case Prior::kBeta:
      return std::lgamma(row.p1) + std::lgamma(row.p2) - std::lgamma(row.p1 + row.p2) -
             x_log_y(row.p1 - 1.0, (x - row.lower) / range) -
             x_log_y(row.p2 - 1.0, (row.upper - x) / range);
    case Prior::kGamma:
      return std::lgamma(row.p1) + row.p1 * std::log(row.p2) - x_log_y(row.p1 - 1.0, x) +
             x / row.p2;
    default:
      return std::log(range);
  }
}

Real declare_theta(Model& model, const Controls& controls, int i) {
  // The spread of recruits' lengths is what most often differs between optima.
  constexpr std::array<double, kThetas> kScales{0.5, 0.5, 0.3, 0.1, 0.2, 0.2, 0.15, 0.5};
  ThetaControl row = controls.theta[i];
  const bool positive = i >= kMinf;
  const Real theta =
      model.parameter({{"theta", std::to_string(i + 1), positive, row.lower, row.upper},
                       row.start,
                       kScales[i] * (positive ? row.start : 1.0)},
                      controls.estimates(i));
  // One that only a profile has freed has a flat prior.
  if (!controls.estimates(i)) row.prior = Prior::kUniform;
  if (model.statement().parameters.back().estimated) model.loss("prior") += prior_loss(row, theta);
  return theta;
}

// Those in which a gear fished.
std::vector<int> steps_of(const Tables& tables, int gear) {
  std::vector<int> steps = tabulated(tables.steps(), [](int t) { return t; });
  std::erase_if(steps, [&](int t) { return !tables.sampled(gear, t); });
  return steps;
}

std::vector<Vector> declare_selectivity(Model& model, const Tables& tables, const GearControl& gear,
                                        int k) {
  const std::vector<int> steps = steps_of(tables, k);
  const Quantity pattern{"sel" + std::to_string(k + 1), "", false, -kCurveBound, kCurveBound};
  if (gear.curve < Curve::kLinear) {
    const std::array starts{std::log(gear.a0), std::log(gear.b0), -4.0};
    return {tabulated(gear.curve == Curve::kLogistic ? 2 : 3, [&](int i) {
      Parameter parameter{pattern, starts[i], i == 2 ? 0.5 : 0.15};
      parameter.index = std::to_string(i + 1);
      return model.parameter(parameter, gear.phase > 0 && !steps.empty());
    })};
  }
  const bool by_period = gear.curve == Curve::kSplineByPeriod;
  return tabulated(by_period ? tables.years / 2 + 1 : 1, [&](int period) {
    const bool used =
        std::ranges::any_of(steps, [&](int t) { return period_of(tables, gear, t) == period; });
    // Nothing sees the mean of a period's nodes, so pinning it changes no result.
    return model.centre(
        model.parameters({pattern, 0.0, 0.5}, numbered(1 + period * gear.nodes, gear.nodes),
                         gear.phase > 0 && used),
        !by_period);
  });
}

}  // namespace

Parameters declare_parameters(Model& model, const Tables& tables, const Settings& settings) {
  const Controls& controls = settings.controls;
  const auto is_used = [&](int k) { return !steps_of(tables, k).empty(); };
  const auto deviations = [&](std::string name, const std::vector<std::string>& indices,
                              double bound, double scale, bool reported) {
    return model.centre(
        model.parameters({{std::move(name), "", false, -bound, bound}, 0.0, scale}, indices),
        reported);
  };

  Parameters par;
  for (int i = 0; i < kThetas; ++i) par.theta[i] = declare_theta(model, controls, i);
  par.log_f = tabulated(tables.gears(), [&](int k) {
    return model.parameter({{"log_f", std::to_string(k + 1), false}, -2.3, 0.3}, is_used(k));
  });
  par.tau = tabulated(tables.gears(), [&](int k) {
    return model.parameter(
        {{"tau", std::to_string(k + 1), true, kSmallestTau}, kSmallestTau + std::exp(1.1), 1.0},
        is_used(k) && !settings.least_squares());
  });
  par.selectivity = tabulated(tables.gears(), [&](int k) {
    return declare_selectivity(model, tables, controls.gears[k], k);
  });
  const int linf_years = controls.growth == Growth::kYearlyLinf ? tables.years - 1 : 0;
  par.init_dev = deviations("init_dev", numbered(1, tables.classes.count), 15, 0.3, false);
  par.rec_dev =
      deviations("rec_dev", numbered(tables.first_year + 1, tables.years - 1), 15, 0.3, false);
  par.linf_dev = deviations("linf_dev", numbered(tables.first_year, linf_years), 5, 0.05, false);
  par.f_dev = tabulated(tables.gears(), [&](int k) {
    std::vector<std::string> times;
    for (const int t : steps_of(tables, k)) times.push_back(tables.time_of(t));
    return deviations("f_dev" + std::to_string(k + 1), times, 7,
                      std::min(0.2, controls.f_dev_sd + 0.001), true);
  });
  return par;
}

}  // namespace gpufish::lsmr
