#include "models/sca/selectivity.hpp"

#include <algorithm>

namespace gpufish::sca {
namespace {

Real half_square(const Real& gap, double sd) { return 0.5 * square(gap / sd); }

// On bends, and on a fall over the older ages.
Real roughness(const FleetControl& fleet, const Vector& log_s) {
  const auto ages = static_cast<int>(log_s.size());
  Real penalty;
  for (int a = 1; a + 1 < ages; ++a)
    penalty += half_square(log_s[a + 1] - 2.0 * log_s[a] + log_s[a - 1], fleet.bend_sd);
  for (int a = std::max(1, ages / 2 - 1); a < fleet.coefficients; ++a)
    penalty += half_square(larger(0.0, log_s[a - 1] - log_s[a]), fleet.dome_sd);
  return penalty;
}

// Selectivity at age in one block of years.
struct Block {
  Vector values;
  Vector logs;
  Real penalty;
};

// It has a mean of 1 over the reference ages.
Block by_age(Model& model, const Data& data, const FleetControl& fleet, bool is_index, Vector eta,
             bool is_random) {
  const int first = is_index ? fleet.first_reference - data.first_age : 0;
  const int end = is_index ? fleet.last_reference + 1 - data.first_age : data.ages;
  Vector raw = tabulated(fleet.coefficients, [&](int a) { return exp(eta[a]); });
  if (fleet.estimated && !is_random) model.loss("sel_norm") += 20.0 * square(log(mean(raw)));
  // Older ages keep the last coefficient.
  eta.resize(data.ages, Real(eta.back()));
  raw.resize(data.ages, Real(raw.back()));
  const Real reference = mean(Reals(raw).subspan(first, end - first));
  const Real shift = log(reference);
  return {raw * (1.0 / reference), tabulated(data.ages, [&](int a) { return eta[a] - shift; }),
          roughness(fleet, eta)};
}

Real log_logistic(const Real& x) { return -softplus(-x); }

// It is not scaled. Older ages keep the value of the last that is on the curve.
Block on_curve(const Data& data, const FleetControl& fleet, const Function& log_at_age) {
  Block block;
  block.logs = tabulated(fleet.coefficients, [&](int a) { return log_at_age(data.first_age + a); });
  block.values = tabulated(fleet.coefficients, [&](int a) { return exp(block.logs[a]); });
  block.logs.resize(data.ages, Real(block.logs.back()));
  block.values.resize(data.ages, Real(block.values.back()));
  return block;
}

Block single_logistic(const Data& data, const FleetControl& fleet, const Vector& p) {
  const Real slope = exp(p[0]);
  return on_curve(data, fleet, [&](const Real& age) { return log_logistic(slope * (age - p[1])); });
}

// Each limb goes from a half to 95% over its width, and they meet there at a value of 1.
Block double_logistic(const Data& data, const FleetControl& fleet, const Vector& p) {
  constexpr double kLog19 = 2.9444389792;
  constexpr double kLogScale = 0.102586589;
  const bool is_long = data.edition.long_layout;
  const Real rising_width = exp(p[is_long ? 1 : 0]);
  const Real rising_age = is_long ? exp(p[0]) : rising_width + p[1];
  const Real falling_width = exp(p[2]);
  const Real falling_age = rising_age + rising_width + falling_width;
  Block block = on_curve(data, fleet, [&](const Real& age) {
    return log_logistic(kLog19 * (age - rising_age) / rising_width) +
           log_logistic(kLog19 * (falling_age - age) / falling_width) + kLogScale;
  });
  block.penalty = 0.1 * dot(p, p);
  return block;
}

std::vector<Block> own_blocks(Model& model, const Data& data, const FleetControl& fleet, int i,
                              const std::vector<Vector>& parameters, bool walks) {
  std::vector<Block> blocks;
  Real penalty;
  for (const Vector& own : parameters) {
    // A random block has its density in place of the penalties.
    const bool is_random = walks && !blocks.empty();
    if (fleet.shape == Shape::kByAge) {
      blocks.push_back(by_age(model, data, fleet, data.is_index(i), own, is_random));
    } else {
      blocks.push_back(fleet.shape == Shape::kLogistic ? single_logistic(data, fleet, own)
                                                       : double_logistic(data, fleet, own));
    }
    if (is_random) continue;
    const std::size_t last = blocks.size() - 1;
    penalty += blocks[last].penalty;
    for (int a = 0; a < data.ages && last > 0; ++a)
      penalty +=
          half_square(blocks[last].logs[a] - blocks[last - 1].logs[a], fleet.changes.sds[last - 1]);
  }
  if (fleet.estimated)
    model.add_loss(data.is_index(i) ? "sel_index" : "sel_fishery", data.fleets[i].name, penalty);
  return blocks;
}

}  // namespace

std::vector<Array<>> selectivities(Model& model, const Data& data, const Controls& controls,
                                   const Parameters& par) {
  const auto blocks = tabulated(data.fleet_count(), [&](int i) {
    return own_blocks(model, data, controls.fleets[i], i, par.selectivity[i], controls.walks(i));
  });
  return tabulated(data.fleet_count(), [&](int i) {
    const int source = controls.fleets[i].source;
    const FleetControl& own = controls.fleets[source];
    Array<> by_year(data.years(), data.ages);
    for (int y = 0; y < data.years(); ++y) {
      const auto passed = std::ranges::upper_bound(own.changes.years, data.first_year + y) -
                          own.changes.years.begin();
      std::ranges::copy(blocks[source][own.estimated ? passed : 0].values, by_year.row(y).begin());
    }
    return by_year;
  });
}

}  // namespace gpufish::sca
