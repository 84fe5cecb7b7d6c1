#include "models/sca/projection.hpp"

#include "models/sca/references.hpp"

namespace gpufish::sca {
namespace {

using at_age::Benchmark;

// Past recruits vary about their mean by more than sigmaR if that is set too low, or if the
// spawners have changed much.
void set_recruits(at_age::Outlook<Real>& next, const Data& data, const Controls& controls,
                  const Parameters& par, const Stock& stock, const at_age::ProjectionPlan& plan) {
  next.curve = stock.curve.shape;
  next.sd = exp(par.log_sigma_r);
  next.curve_is_mean = data.edition.corrects_bias;
  if (plan.recruits == at_age::Recruits::kCurve) return;
  const Vector usual = usual_recruits(data, controls, stock);
  const Vector logs =
      tabulated(static_cast<int>(usual.size()), [&](int i) { return log(usual[i]); });
  next.curve =
      at_age::beverton_holt(mean(usual), b100(data, controls, stock) / mean(usual), plan.steepness);
  next.sd = larger(next.sd, at_age::spread_of(logs));
  next.curve_is_mean = true;
}

}  // namespace

at_age::Outlook<Real> outlook_of(const Data& data, const Controls& controls, const Parameters& par,
                                 const Stock& stock, const at_age::ProjectionPlan& plan) {
  const SteadyStock steady(data, stock);
  const Reals natural = stock.natural_mortality.row(data.years() - 1);
  const double time = stock.life.spawning_time;
  at_age::Outlook<Real> next{
      .ages = data.ages,
      .fish = stock.survivors(),
      .mortality = {natural.begin(), natural.end()},
      .fishing = steady.pattern.mortality,
      .yield = steady.pattern.yield_weights,
      .fecundity = tabulated(
          data.ages, [&](int a) { return stock.life.fecundity[a] * exp(-time * natural[a]); }),
      .fished_before_spawning = time,
      .spawners = {stock.ssb.end() - std::max(1, data.first_age), stock.ssb.end()}};
  set_recruits(next, data, controls, par, stock, plan);
  for (const Real& share : latest_shares(data, stock)) {
    if (!share.is_zero()) next.rate_offsets.push_back(log(share));
  }
  const auto rate = [&](const Benchmark& named) {
    return named.kind == Benchmark::Kind::kMsy ? steady.f_msy()
                                               : steady.life.level_for(named.value);
  };
  const auto biomass = [&](const Benchmark& named) {
    if (named.kind == Benchmark::Kind::kMsy) return steady.at(steady.f_msy()).ssb;
    return named.value *
           (named.kind == Benchmark::Kind::kShare ? b100(data, controls, stock) : stock.curve.b0);
  };
  const int last = data.times() - 1;
  at_age::complete(next, plan, {rate, biomass}, stock.numbers(last, 0),
                   stock.ssb[data.parents_time(last)]);
  return next;
}

void project_future(Model& model, const Data& data, const Controls& controls, const Parameters& par,
                    const Stock& stock, const at_age::ProjectionPlan& plan) {
  const int first_year = data.last_year + 1;
  const Vector normals = at_age::future_deviations(model, first_year, plan.years);
  const at_age::Outlook<Real> next = outlook_of(data, controls, par, stock, plan);
  int options = 0;
  const auto add_option = [&](const at_age::Control<Real>& control) {
    const std::string number = std::to_string(++options);
    at_age::report_trajectory(
        model, first_year, at_age::project(next, control, plan, normals),
        {"projected_catch" + number, "projected_ssb" + number, "projected_F" + number});
  };
  // AMAK takes the mean of F over ages, and multiplies it by selectivity again.
  const Real last_f = sum(mean_fishing(stock, data.years() - 1));
  for (const double multiple : kScenarios) add_option({.amount = multiple * last_f});
  std::ranges::for_each(next.controls, add_option);
  model.output({"reference_ssb"}, next.reference);
}

}  // namespace gpufish::sca
