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

// By block and age. Each block has a mean of 1 over the reference ages.
std::vector<Vector> own_blocks(Model& model, const Data& data, const FleetControl& fleet,
                               bool is_index, const std::vector<Vector>& etas) {
  const int first = is_index ? fleet.first_reference - data.first_age : 0;
  const int end = is_index ? fleet.last_reference + 1 - data.first_age : data.ages;
  Real& penalty = model.loss(is_index ? "sel_index" : "sel_fishery");
  std::vector<Vector> blocks;
  Vector log_before;
  for (Vector eta : etas) {
    Vector raw = tabulated(fleet.coefficients, [&](int a) { return exp(eta[a]); });
    const Real level = log(mean(raw));
    // Older ages keep the last coefficient.
    eta.resize(data.ages, Real(eta.back()));
    raw.resize(data.ages, Real(raw.back()));
    const Real reference = mean(Reals(raw).subspan(first, end - first));
    blocks.push_back(raw * (1.0 / reference));
    if (!fleet.estimated) continue;

    model.loss("sel_norm") += 20.0 * square(level);
    penalty += roughness(fleet, eta);
    const Real shift = log(reference);
    const Vector log_s = tabulated(data.ages, [&](int a) { return eta[a] - shift; });
    for (int a = 0; a < data.ages && blocks.size() > 1; ++a)
      penalty += half_square(log_s[a] - log_before[a], fleet.changes.sds[blocks.size() - 2]);
    log_before = log_s;
  }
  return blocks;
}

}  // namespace

std::vector<Array<>> selectivities(Model& model, const Data& data, const Controls& controls,
                                   const Parameters& par) {
  const auto blocks = tabulated(data.fleet_count(), [&](int i) {
    return own_blocks(model, data, controls.fleets[i], data.is_index(i), par.eta[i]);
  });
  return tabulated(data.fleet_count(), [&](int i) {
    const int source = controls.fleets[i].source;
    const FleetControl& own = controls.fleets[source];
    Array<> by_year(data.years(), data.ages);
    for (int y = 0; y < data.years(); ++y) {
      const auto passed = std::ranges::upper_bound(own.changes.years, data.first_year + y) -
                          own.changes.years.begin();
      std::ranges::copy(blocks[source][own.estimated ? passed : 0], by_year.row(y).begin());
    }
    return by_year;
  });
}

}  // namespace gpufish::sca
