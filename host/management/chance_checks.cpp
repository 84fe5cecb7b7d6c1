#include "host/management/chance_checks.hpp"

#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

constexpr int kKnownTruths = 200;
constexpr int kNewYears = 10;
// Limits on a bias, in standard errors. Priors pull refits from a fixed truth even where the
// chances are right, so only a gross bias counts there. The other turns a chance of 50% into 58%.
constexpr double kOfRefits = 1.0;
constexpr double kOfLaterFits = 0.2;

double bias_in_errors(const std::vector<double>& errors) {
  return std::abs(mean_of(errors)) / std::sqrt(variance_of(errors));
}

// Each of these gives logs of estimated over true spawning biomass.

// The fit is the truth of its refits, and of next year's biomass over the reference point.
std::vector<double> errors_of_refits(const Assessing& real, const ProjectionPlan& plan) {
  const Machine& machine = real.main.machine;
  const BaseFit& base = real.main.base;
  const ReplicatePlan& own = real.plan.replicates;
  const Replicates refits =
      own.count >= kKnownTruths && own.resample == Resample::kParametric
          ? real.main.replicates
          : run_replicates(base.problem, base.fit, {kKnownTruths, Resample::kParametric, own.seed},
                           machine);
  const Problem next_year = first_years_problem(real.assessment, real.selection,
                                                {.years = 1, .reference = plan.reference});
  const auto log_status = [&](const DrawTable& points) {
    const DrawTable outputs = without_deviations(next_year, points, machine);
    return tabulated(static_cast<int>(points[0].size()), [&](int r) {
      return std::log(outputs[1][r] / positive_or_one(outputs.back()[r]));
    });
  };
  const double truth = log_status(one_draw(base.fit.parameters))[0];
  std::vector<double> errors = log_status(refitted_parameters(base.fit, refits));
  for (double& error : errors) error -= truth;
  return without_missing(errors);
}

// The table's own draws are the truths. They go on under a cautious catch, with the table's
// recruits, and are then assessed. More follow while the bias is within two Monte Carlo errors of
// its limit.
std::vector<double> errors_of_later_fits(const Assessing& real, const ProjectionPlan& future) {
  constexpr int kMostRounds = 4;
  const std::unique_ptr<StockModel> model = real.assessment.stock_model(real.selection);
  if (!model || !model->refits_as_fitted()) return {};
  const Prospect fitted = model->prospect_at(
      real.main.base.fit.parameters,
      {.rates = {{at_age::Benchmark::Kind::kShare, 0.5}}, .recruits = future.recruits});
  at_age::Outlook<double> stock = plain_outlook(fitted.outlook);
  if (stock.loses_plus_group) return {};
  Options none;
  const Schedule schedule(fitted.series,
                          real.selection.last_year.value_or(real.assessment.last_year()) + 1, none);
  stock.recruit(0.0);
  const double steady = std::fmin(schedule.last_catch(), stock.catch_at(stock.controls[0].amount));
  const ManagementPlan plan{
      .future = {.years = kNewYears,
                 .drawn = true,
                 .rules = {{.kind = at_age::Rule::Kind::kCatch, .amount = {.value = steady}}},
                 .recruits = future.recruits,
                 .correlation = future.correlation},
      .trials = kMostRounds * kKnownTruths,
      .seed = real.plan.replicates.seed,
      .truths = {Departures{}},
      .assess_every = kNewYears};
  const std::array controls{HarvestControl(plan, schedule, 0, none)};
  std::vector<double> errors;
  for (int round = 0; round < kMostRounds; ++round) {
    const Evaluation done =
        evaluate_rules(real, plan, schedule, controls, {round, kMostRounds}, nullptr);
    for (const TrialYear& year : done.cases[0].results)
      errors.push_back(std::log(year.estimate / year.ssb));
    errors = without_missing(errors);
    const double margin = 2.0 / std::sqrt(static_cast<double>(errors.size()));
    if (!(std::abs(bias_in_errors(errors) - kOfLaterFits) < margin)) break;
  }
  return errors;
}

// A small bias is of no account to a stock that is far from its reference point.
std::optional<Doubt> doubt_of_errors(std::vector<double> errors, double tolerated,
                                     const Advice& advice, std::string_view source) {
  constexpr double kSmallBias = 0.05;
  const double first = advice.options[0].years[0].chance_below;
  const double bias = mean_of(errors);
  if (!(bias_in_errors(errors) > tolerated) ||
      (std::abs(bias) < kSmallBias && (first < 0.01 || first > 0.99)))
    return {};
  const auto high = std::ranges::count_if(errors, [](double error) { return error > 0.0; });
  return Doubt::of(
      "projection",
      "{} put the stock {:.0f}% too {}, so a chance of being below that they stated as "
      "50% would come true in {:.0f}%. The decision table's chances may be as far off in "
      "its first years. gpufit manage allows for the assessment's error",
      source, 100.0 * std::abs(std::expm1(bias)), bias > 0.0 ? "high" : "low",
      100.0 * static_cast<double>(high) / static_cast<double>(errors.size()));
}

}  // namespace

std::optional<Doubt> chance_doubt(const Assessing& real, const ProjectionPlan& plan,
                                  const Advice& advice) {
  if (!can_be_drawn(real.main.base.fit)) return {};
  if (auto doubt = doubt_of_errors(errors_of_refits(real, plan), kOfRefits, advice,
                                   "refits to data drawn from the fit"))
    return doubt;
  return doubt_of_errors(errors_of_later_fits(real, plan), kOfLaterFits, advice,
                         "fits to simulated stocks with ten more years of data");
}

}  // namespace gpufish
