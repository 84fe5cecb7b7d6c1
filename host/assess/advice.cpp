#include "host/assess/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/assess/advice_checks.hpp"
#include "host/assess/table_draws.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/uncertainty/extension.hpp"

namespace gpufish {
namespace {

constexpr double kTolerableShare = 0.05;

void take_spread(Estimate& row, const Estimate& drawn) {
  row = {row.quantity, row.estimate, drawn.se,     drawn.lower,
         drawn.upper,  drawn.mean,   drawn.spread, drawn.median};
}

// Among the draws that have both values. `ever` says which have been below, and is updated.
void set_chances(Advice::Year& year, std::span<const double> ssb, std::span<const double> reference,
                 std::vector<bool>& ever) {
  std::vector<double> now;
  std::vector<double> so_far;
  for (std::size_t r = 0; r < ssb.size(); ++r) {
    if (std::isnan(ssb[r] + reference[r])) continue;
    now.push_back(ssb[r] < reference[r] ? 1.0 : 0.0);
    ever[r] = ever[r] || ssb[r] < reference[r];
    so_far.push_back(ever[r] ? 1.0 : 0.0);
  }
  year.chance_below = mean_of(now);
  year.chance_ever_below = mean_of(so_far);
}

template <class Test>
double share_of(const std::vector<double>& draws, const Test& test) {
  return static_cast<double>(std::ranges::count_if(draws, test)) /
         static_cast<double>(std::max<std::size_t>(1, draws.size()));
}

void warn_of_gaps(Findings& findings, const std::string& name, const std::vector<double>& draws) {
  const double missing = share_of(draws, [](double value) { return std::isnan(value); });
  if (missing <= kTolerableShare) return;
  findings.warn(fmt::format(
      "{} does not exist in {:.0f}% of the projection's draws, which its figures leave out", name,
      100.0 * missing));
}

void warn_of_short_catch(Findings& findings, const std::string& name,
                         const std::vector<double>& last_f,
                         std::string_view when = "the last year of ") {
  const double capped =
      share_of(last_f, [](double f) { return f >= 0.999999 * at_age::kHighestProjectedLevel; });
  if (capped <= kTolerableShare) return;
  findings.warn(
      fmt::format("{} cannot be taken in {}{:.0f}% of the draws, even at the highest F, of {:g}",
                  name, when, 100.0 * capped, at_age::kHighestProjectedLevel));
}

void check_future(Advice& advice, const StockModel& model, const Fit& fit,
                  const ProjectionPlan& plan) {
  const FutureAtFit future(model, fit, plan);
  advice.reference_rate = future.reference_rate();
  advice.findings.doubt(future.mismatch());
  const double lowest = future.lowest_tried();
  for (const Advice::Option& option : std::span(advice.options).last(plan.all_rules().size())) {
    if (option.years.back().ssb.median < lowest)
      advice.findings.warn(low_stock_warning(option.name));
  }
}

std::vector<std::string> option_names(const Projection& projection, const ProjectionPlan& plan) {
  std::vector<std::string> names = projection.own_options;
  for (const at_age::Benchmark& rate : plan.rates)
    names.push_back((rate.kind == at_age::Benchmark::Kind::kValue ? "F " : "") + rate.name);
  for (const double each : plan.catches) names.push_back(fmt::format("catch {:.10g}", each));
  for (const at_age::Rule& rule : plan.rules) names.push_back(rule.name);
  return names;
}

Advice advice_from(const Assessment& assessment, const Selection& selection, ProjectionPlan plan,
                   const Assessed& main, DrawTable parameters, std::uint64_t seed) {
  const Fit& fit = main.base.fit;
  const Projection expected = assessment.projection(selection, plan);
  std::vector<Estimate> rows = wider_estimates(expected.problem, fit, main.machine);
  // A parameter without an estimate stays where the search left it.
  for (std::size_t i = 0; i < parameters.size(); ++i)
    std::ranges::replace_if(
        parameters[i], [](double x) { return std::isnan(x); }, fit.parameters[i]);
  plan.drawn = true;
  const DrawTable draws =
      wider_draws(assessment.projection(selection, plan).problem, parameters, seed, main.machine);
  for (std::size_t q = 0; q < rows.size(); ++q) {
    const double se = rows[q].se;
    take_spread(rows[q], estimate_from_draws(rows[q].quantity, draws[q]));
    rows[q].se = se;
  }

  Advice advice{.reference_name = plan.reference.name,
                .reference = rows.back(),
                .draws = static_cast<int>(parameters[0].size()),
                .findings = {expected.warnings},
                .recruits = plan.recruits};
  if (advice.draws == 0) {
    advice.findings.warn("the fit gave no draws, so the projection has no intervals or chances");
  } else if (std::cmp_less(advice.draws, kFewestDraws)) {
    advice.findings.warn(fmt::format(
        "the decision table's intervals and chances rest on only {}; give it some hundreds",
        counted(advice.draws, "draw")));
  }
  warn_of_gaps(advice.findings, plan.reference.name, draws.back());
  const std::vector<std::string> names = option_names(expected, plan);
  const std::size_t years = plan.years;
  const int first_year = selection.last_year.value_or(assessment.last_year()) + 1;
  const std::vector<at_age::Rule> rules = plan.all_rules();
  const std::size_t own = expected.own_options.size();
  for (std::size_t i = 0; i < names.size(); ++i) {
    Advice::Option& option = advice.options.emplace_back(Advice::Option{names[i]});
    std::vector<bool> ever(advice.draws);
    for (int y = 0; y < plan.years; ++y) {
      const std::size_t q = 3 * years * i + y;
      option.years.push_back({first_year + y, rows[q], rows[q + years], rows[q + 2 * years]});
      set_chances(option.years.back(), draws[q + years], draws.back(), ever);
    }
    const std::vector<double>& last_f = draws[3 * years * (i + 1) - 1];
    warn_of_gaps(advice.findings, option.name, last_f);
    if (i >= own && rules[i - own].kind == at_age::Rule::Kind::kCatch)
      warn_of_short_catch(advice.findings, option.name, last_f);
  }
  for (std::size_t y = 0; y < plan.first_catches.size(); ++y) {
    warn_of_short_catch(advice.findings, fmt::format("the catch of {}", first_year + y),
                        draws[2 * years + y], "");
  }
  const std::unique_ptr<StockModel> model = assessment.stock_model(selection);
  if (model && has_estimates(fit.status)) check_future(advice, *model, fit, plan);
  return advice;
}

void for_each_estimate(Advice& advice, const std::function<void(Estimate&)>& change) {
  change(advice.reference);
  for (Advice::Option& option : advice.options) {
    for (Advice::Year& year : option.years) {
      for (Estimate* row : {&year.catches, &year.ssb, &year.f}) change(*row);
    }
  }
}

}  // namespace

std::vector<Estimate> Advice::estimates() const {
  std::vector<Estimate> rows;
  for (const Option& option : options) {
    for (const auto field : {&Year::catches, &Year::ssb, &Year::f}) {
      for (const Year& year : option.years) rows.push_back(year.*field);
    }
  }
  rows.push_back(reference);
  return rows;
}

Advice advise(const Assessment& assessment, const Selection& selection, const ProjectionPlan& plan,
              const Assessed& main, const ReplicatePlan& replicates) {
  TableDraws draws = draws_for_table(assessment, selection, main, replicates);
  Advice advice =
      advice_from(assessment, selection, plan, main, std::move(draws.parameters), replicates.seed);
  advice.source = draws.source;
  if (!draws.warning.empty()) advice.findings.warn(draws.warning);
  if (replicates.count > 0) for_each_estimate(advice, [](Estimate& row) { row.se = row.spread; });
  return advice;
}

Advice advise(const Assessment& assessment, const Selection& selection, const ProjectionPlan& plan,
              const Assessed& main, const std::vector<std::vector<double>>& posterior,
              std::uint64_t seed) {
  Advice advice = advice_from(
      assessment, selection, plan, main,
      {posterior.begin(), posterior.begin() + std::ssize(main.base.fit.parameters)}, seed);
  advice.source = "posterior draws";
  for_each_estimate(advice, [](Estimate& row) {
    row.estimate = row.median;
    row.se = row.spread;
  });
  return advice;
}

}  // namespace gpufish
