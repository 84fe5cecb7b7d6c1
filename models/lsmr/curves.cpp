#include "models/lsmr/curves.hpp"

#include "models/lsmr/interpolation.hpp"

namespace gpufish::lsmr {
namespace {

// The logarithm of the original program's exponential, which levels off above e^60.
Real capped(const Settings& settings, const Real& x) {
  if (!settings.as_published) return x;
  const Real over = x - 60.0;
  return select(over > 0.0, 60.0 + log((1.0 + 2.0 * over) / (1.0 + over)), x);
}

// To any scale, so that the largest need not overflow.
Vector from_logs(const Vector& logs) {
  const Real shift = held_constant(largest(logs));
  return tabulated(static_cast<int>(logs.size()), [&](int j) { return exp(logs[j] - shift); });
}

// Thompson's (1994) exponential-logistic curve is set by its two points of inflection.
Vector log_exponential_logistic(const LengthClasses& classes, const Vector& nodes) {
  const Real dome = logistic(nodes[2]);
  const Real spread = dome * (1.0 - dome);
  const Real a = 2.0 * square(1.0 - dome);
  const Real b_plus_d = 1.0 + 2.0 * spread + sqrt(1.0 + 4.0 * spread);
  // B - D would cancel for a small dome, but (B - D)(B + D) = 4 spread^2.
  const Real k1 = log(a / b_plus_d);
  const Real k2 = log(a * b_plus_d / (4.0 * square(spread)));
  const Real second = exp(nodes[1]);
  const Real centre = (k1 * second - k2 * exp(nodes[0])) / (k1 - k2);
  const Real steepness = k2 / (second - centre);
  return tabulated(classes.count, [&](int j) {
    const Real u = steepness * (centre - classes.middle(j));
    return dome * u - softplus(u);
  });
}

Vector log_interpolated(const LengthClasses& classes, const Settings& settings,
                        const GearControl& gear, const Vector& nodes) {
  // The original spaces linear nodes as if classes were 1 cm wide, and has no last segment: from
  // there on, classes take the largest node.
  const bool quirk = gear.curve == Curve::kLinear && settings.as_published;
  const double stretch = quirk ? classes.width : 1.0;
  const double last = (gear.nodes - 2.0) * (classes.count - 1) / (gear.nodes - 1) / stretch;
  const std::vector<double> weights = gear.curve == Curve::kLinear
                                          ? linear_weights(classes.count, gear.nodes, stretch)
                                          : spline_weights(classes.count, gear.nodes);
  const Real plateau = largest(nodes);
  return tabulated(classes.count, [&](int j) {
    if (quirk && j > last + 1e-9) return plateau;
    return dot(nodes, std::span(weights).subspan(j * gear.nodes, gear.nodes));
  });
}

}  // namespace

// A gamma density.
Vector recruit_sizes(const LengthClasses& classes, const Settings& settings,
                     const Parameters& par) {
  const Real shape = 1.0 / square(par.theta[kRecruitCv]);
  const Real rate = shape / par.theta[kRecruitMean];
  return shares_of(from_logs(tabulated(classes.count, [&](int j) {
    return capped(settings, (shape - 1.0) * std::log(classes.middle(j)) - rate * classes.middle(j));
  })));
}

Vector selectivity_curve(const LengthClasses& classes, const Settings& settings,
                         const GearControl& gear, const Vector& nodes) {
  Vector logs;
  if (gear.curve == Curve::kLogistic) {
    const Real centre = exp(nodes[0]);
    const Real steepness = exp(-nodes[1]);
    for (int j = 0; j < classes.count; ++j)
      logs.push_back(-softplus(capped(settings, steepness * (centre - classes.middle(j)))));
  } else if (gear.curve == Curve::kExponentialLogistic) {
    logs = log_exponential_logistic(classes, nodes);
  } else {
    logs = log_interpolated(classes, settings, gear, nodes);
  }
  if (!settings.as_published) return shares_of(from_logs(logs)) * classes.count;
  // The original guards against a mean of zero with a floor, which a shift would change.
  const Vector raw = tabulated(classes.count, [&](int j) { return exp(logs[j]); });
  return raw * (1.0 / (mean(raw) + 1e-30));
}

Real selectivity_penalty(const GearControl& gear, const Vector& selectivity, int years) {
  if (gear.curve != Curve::kLinear && gear.curve != Curve::kSpline) return 0.0;
  const Vector& s = selectivity;
  const auto classes = static_cast<int>(s.size());
  Real penalty = 0.1 * years * dot(s, s);
  for (int j = 1; j + 1 < classes; ++j)
    penalty +=
        years * gear.bend_weight / (classes + years) * square(s[j + 1] - 2.0 * s[j] + s[j - 1]);
  for (int j = 1; j < classes; ++j)
    penalty += gear.dome_weight * square(larger(0.0, s[j - 1] - s[j]));
  return penalty;
}

}  // namespace gpufish::lsmr
