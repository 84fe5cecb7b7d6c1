#include "host/assess/advice_checks.hpp"

#include <algorithm>

#include "host/maths/statistics.hpp"
#include "host/results/results.hpp"

namespace gpufish {

using at_age::Benchmark;

FutureAtFit::FutureAtFit(const StockModel& model, const Fit& fit, ProjectionPlan plan)
    : model_(model),
      parameters_(fit.parameters),
      plan_(std::move(plan)),
      prospect_(model.prospect_at(parameters_, plan_)) {}

at_age::Control<double> FutureAtFit::values_of_rule(const at_age::Rule& rule) const {
  return plain_outlook(
             model_.prospect_at(parameters_, {.rules = {rule}, .recruits = plan_.recruits}).outlook)
      .controls[0];
}

double FutureAtFit::unfished(Benchmark::Kind basis) const {
  return values_of_rule({.trigger = {basis, 1.0}}).trigger;
}

double FutureAtFit::settled_ssb(double level) const {
  constexpr int kLongRun = 400;
  at_age::Outlook<double> stock = plain_outlook(prospect_.outlook);
  for (int year = 0; year < kLongRun && stock.spawners.back() > 1e-100; ++year) {
    stock.recruit(0.0);
    stock.pass_year(level);
  }
  return stock.spawners.back();
}

std::optional<Doubt> FutureAtFit::mismatch() const {
  constexpr double kTolerated = 0.1;
  std::vector<Benchmark> named{plan_.reference};
  for (const at_age::Rule& rule : plan_.all_rules()) {
    named.insert(named.end(), {rule.trigger, rule.limit});
    if (rule.amount.kind == Benchmark::Kind::kMsy) named.push_back(rule.amount);
  }
  const double future = settled_ssb(0.0);
  for (const Benchmark& each : named) {
    if (each.kind == Benchmark::Kind::kValue) continue;
    const bool is_of_mean = each.kind == Benchmark::Kind::kShare;
    const double own = unfished(is_of_mean ? each.kind : Benchmark::Kind::kShareOfB0);
    if (!(std::abs(std::log(future / own)) > kTolerated)) continue;
    const char* cure =
        is_of_mean
            ? "Use --future-recruits mean, or shares of B0 such as 0.4B0"
            : "Use --future-recruits curve, or names that rest on mean recruits, as B40 does";
    const bool have_same_recruits = is_of_mean == (plan_.recruits == at_age::Recruits::kMean);
    return Doubt::of("reference_point",
                     "{} supposes an unfished spawning biomass of {}, but with no fishing the "
                     "projected stock settles at {}. So the chances mix two views of the stock. {}",
                     each.name, rounded(own), rounded(future),
                     have_same_recruits ? "The last year's biology is not that of the reference "
                                          "point, so give the reference point as a number"
                                        : cure);
  }
  return {};
}

double FutureAtFit::reference_rate() const {
  const Benchmark& point = plan_.reference;
  if (point.kind == Benchmark::Kind::kShare || point.kind == Benchmark::Kind::kMsy)
    return values_of_rule({.amount = point}).amount;
  const double virgin = settled_ssb(0.0);
  const double fall = virgin - reference();
  const double level =
      at_age::level_taking(fall, [&](double tried) { return virgin - settled_ssb(tried); });
  return level > 0.0 && level < at_age::kHighestProjectedLevel ? level : kMissing;
}

double FutureAtFit::lowest_tried() const {
  constexpr double kLowShare = 0.2;
  if (plan_.recruits != at_age::Recruits::kMean) return 0.0;
  return std::min(std::ranges::min(values_of(prospect_.past_ssb)),
                  kLowShare * unfished(Benchmark::Kind::kShare));
}

std::string low_stock_warning(const std::string& option) {
  return option +
         " takes the stock lower than it has ever been, and future recruits still keep "
         "their past mean; if they would fall, its risk is understated";
}

}  // namespace gpufish
