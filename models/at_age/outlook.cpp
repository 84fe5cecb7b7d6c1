#include "models/at_age/outlook.hpp"

#include <boost/math/tools/toms748_solve.hpp>

namespace gpufish::at_age {

double level_taking(double wanted, const std::function<double(double)>& catch_at) {
  if (!(wanted > 0.0)) return 0.0;
  const double most = catch_at(kHighestProjectedLevel);
  if (!(most > wanted)) return kHighestProjectedLevel;
  std::uintmax_t steps = 100;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](double level) { return catch_at(level) - wanted; }, 0.0, kHighestProjectedLevel, -wanted,
      most - wanted, boost::math::tools::eps_tolerance<double>(44), steps);
  return 0.5 * (low + high);
}

RecruitCurve<Real> beverton_holt(const Real& r0, const Real& phi0, const Real& steepness) {
  const Real quarter = 0.25 / steepness;
  return {phi0 * (quarter - 0.25), (1.25 - quarter) / r0, 0.0};
}

Real spread_of(Reals values) {
  const Real centre = mean(values);
  Real squares;
  for (const Real& each : values) squares += square(each - centre);
  return sqrt(held_constant(squares / std::max(1.0, static_cast<double>(values.size()) - 1.0)));
}

void complete(Outlook<Real>& stock, const ProjectionPlan& plan, const Benchmarks& benchmarks,
              const Real& last_recruits, const Real& their_parents) {
  const auto value_of = [](const Benchmark& given, const auto& named) {
    return given.kind == Benchmark::Kind::kValue ? Real(given.value) : named(given);
  };
  for (const Rule& rule : plan.all_rules()) {
    stock.controls.push_back({rule.kind, value_of(rule.amount, benchmarks.rate),
                              value_of(rule.trigger, benchmarks.biomass),
                              value_of(rule.limit, benchmarks.biomass)});
  }
  stock.reference = value_of(plan.reference, benchmarks.biomass);
  if (plan.correlation == 0.0) return;
  stock.last_deviation =
      (log(last_recruits) - stock.curve.log_recruits(their_parents)) / positive_or_one(stock.sd) +
      (plan.drawn && stock.curve_is_mean ? 0.5 : 0.0) * stock.sd;
}

Trajectory project(Outlook<Real> stock, const Control<Real>& control, const ProjectionPlan& plan,
                   Reals normals) {
  Trajectory future;
  for (std::size_t y = 0; y < normals.size(); ++y) {
    stock.recruit(stock.next_deviation(normals[y], plan));
    const Real level = y < plan.first_catches.size() ? stock.level_for(plan.first_catches[y])
                                                     : stock.level_by(control);
    future.f.push_back(level);
    future.catches.push_back(stock.catch_at(level));
    future.ssb.push_back(stock.pass_year(level));
  }
  return future;
}

std::vector<Rule> ProjectionPlan::all_rules() const {
  std::vector<Rule> all;
  for (const Benchmark& rate : rates) all.push_back({.amount = rate});
  for (const double wanted : catches)
    all.push_back({.kind = Rule::Kind::kCatch, .amount = {.value = wanted}});
  all.insert(all.end(), rules.begin(), rules.end());
  return all;
}

}  // namespace gpufish::at_age
