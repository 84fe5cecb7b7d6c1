#include "models/sca/projection.hpp"

#include "models/sca/references.hpp"

namespace gpufish::sca {
namespace {

using at_age::Benchmark;

// `deviations` are those of log recruits about the curve.
at_age::Trajectory fish_on(const Data& data, const Stock& stock, const FishingPattern& pattern,
                           const at_age::HarvestRule& rule, Reals deviations) {
  const Reals natural = stock.natural_mortality.row(data.years() - 1);
  const auto total_mortality = [&](const Real& level) {
    return tabulated(data.ages, [&](int a) { return natural[a] + level * pattern.mortality[a]; });
  };
  at_age::Trajectory future;
  Vector ssb = stock.ssb;
  Vector fish = stock.survivors();
  const Function catch_at = [&](const Real& level) {
    const Vector z = total_mortality(level);
    const Vector present =
        tabulated(data.ages, [&](int a) { return fish[a] * mean_survival(z[a], exp(-z[a])); });
    return level * dot(present, pattern.yield_weights);
  };
  for (const Real& deviation : deviations) {
    const Real& parents = ssb[std::max(0, static_cast<int>(ssb.size()) - data.first_age)];
    fish[0] = exp(stock.curve.log_recruits(parents) + deviation);
    const Real level = rule(catch_at);
    const Vector z = total_mortality(level);
    future.catches.push_back(catch_at(level));
    future.ssb.push_back(ssb.emplace_back(stock.spawners(fish, z)));
    future.f.push_back(level * pattern.total_f);
    fish = at_age::aged(fish, at_age::survival_of(z));
  }
  return future;
}

}  // namespace

void project_future(Model& model, const Data& data, const Controls& controls, const Parameters& par,
                    const Stock& stock, const at_age::ProjectionPlan& plan) {
  const int first_year = data.last_year + 1;
  const Vector deviations =
      at_age::future_deviations(model, first_year, plan.years) * exp(par.log_sigma_r);
  int options = 0;
  const auto add_option = [&](const FishingPattern& pattern, const at_age::HarvestRule& rule) {
    const std::string number = std::to_string(++options);
    at_age::report_trajectory(
        model, first_year, fish_on(data, stock, pattern, rule, deviations),
        {"projected_catch" + number, "projected_ssb" + number, "projected_F" + number});
  };
  // AMAK takes the mean of F over ages, and multiplies it by selectivity again.
  const FishingPattern last(data, stock, mean_fishing(stock, data.years() - 1));
  for (const double multiple : kScenarios) add_option(last, at_age::at_level(multiple));

  const SteadyStock steady(data, stock);
  const auto level_of = [&](const Benchmark& rate) {
    return rate.kind == Benchmark::Kind::kMsy ? steady.f_msy() : steady.life.level_for(rate.value);
  };
  for (const at_age::HarvestRule& rule : at_age::given_rules(plan, level_of))
    add_option(steady.pattern, rule);

  const Benchmark& given = plan.reference;
  Real reference = given.value;
  if (given.kind == Benchmark::Kind::kShare) reference *= b100(data, controls, stock);
  if (given.kind == Benchmark::Kind::kMsy) reference = steady.at(steady.f_msy()).ssb;
  model.output({"reference_ssb"}, reference);
}

}  // namespace gpufish::sca
