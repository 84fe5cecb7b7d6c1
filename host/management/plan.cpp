#include "host/management/plan.hpp"

#include "host/input/config.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// The last varies fastest. A settings file may give these lists in its grid, as for a sweep.
std::vector<Departures> read_truths(Options& options) {
  constexpr std::size_t kMostTruths = 1000;
  struct Axis {
    const char* option;
    double Departures::*field;
    Range range;
  };
  const std::array axes{Axis{"true-m", &Departures::mortality, {0.01, 4.0}},
                        Axis{"true-steepness", &Departures::steepness, above(0.2, 1.0)},
                        Axis{"q-drift", &Departures::q_drift, {-0.5, 0.5}},
                        Axis{"unreported", &Departures::unreported, {0.0, 10.0}}};
  for (Setting listed : options.section("grid")) {
    const std::string name = option_name(listed.path[1]);
    if (std::ranges::count(axes, name, &Axis::option) == 0)
      listed.refuse("only true-m, true-steepness, q-drift and unreported can vary between truths");
    if (const Setting* fixed = options.find(name))
      listed.refuse("is also set by " + fixed->place());
    listed.path = {name};
    options.add(std::move(listed));
  }
  std::vector<Departures> truths(1);
  for (const Axis& axis : axes) {
    if (!options.has(axis.option)) continue;
    const std::vector<double> values = options.numbers(axis.option, {}, axis.range);
    if (values.empty()) options.refuse(axis.option, "is empty");
    if (truths.size() * values.size() > kMostTruths)
      options.refuse(axis.option, "the grid is too large: over {} truths", kMostTruths);
    std::vector<Departures> more;
    for (const Departures& truth : truths) {
      for (const double value : values) more.emplace_back(truth).*axis.field = value;
    }
    truths = std::move(more);
  }
  return truths;
}

void read_managers(Options& options, ManagementPlan& plan) {
  plan.assess_every = options.integer("assess-every", 1, 1, kMostFutureYears);
  plan.data_lag = options.integer("data-lag", 0, 0, 10);
  if (options.flag("perfect")) plan.shortcut = 0.0;
  if (options.has("shortcut")) {
    if (plan.shortcut) options.refuse("shortcut", "cannot be used with --perfect");
    plan.shortcut = options.number("shortcut", 0.0, {0.0, 2.0});
  }
  if (options.has("max-change")) plan.max_change = options.number("max-change", 0.0, {0.0, 1.0});
  plan.catch_error = options.number("catch-error", 0.0, {0.0, 2.0});
  if (options.has("tune")) {
    const std::string measure = options.choice(
        "tune-on", "chance_below",
        {"chance_below", "chance_ever_below", "late_chance_below", "late_chance_ever_below"});
    plan.risk = {options.number("tune", 0.0, {0.0, 0.99}), has_any_of(measure, "ever"),
                 measure.starts_with("late")};
  }
}

}  // namespace

std::vector<OptionSpec> management_options() {
  constexpr std::string_view kManage = "manage";
  return {
      {"years", "N", "Years to simulate [20]", kManage},
      {"trials", "N", "Simulated stocks for each rule and truth [100]", kManage},
      {"assess-every", "N", "Years between assessments, in which the advice holds [1]", kManage},
      {"data-lag", "N", "Further years before data reach an assessment [0]", kManage},
      {"schedule", "NAME=N,...", "Years between a fleet's data; 0 ends them [as of late]", kManage},
      {"perfect", "", "Managers know the truth, and nothing is refitted", kManage},
      {"shortcut", "CV", "Managers get the truth with this error, and nothing is refitted",
       kManage},
      {"max-change", "SHARE", "The largest change in the advised catch, such as 0.15", kManage},
      {"catch-error", "CV", "Of the catch that is taken, about the advice [0]", kManage},
      {"tune", "CHANCE", "Scale each rule as far as this risk allows", kManage},
      {"tune-on", "COLUMN", "Which risk of performance.csv [chance_below]", kManage},
      {"true-m", "M,...", "Natural mortality of the true stock [as fitted]", kManage},
      {"true-steepness", "H,...", "Steepness of the true stock [as fitted]", kManage},
      {"q-drift", "SHARE,...", "Yearly change in the indices' true catchability [0]", kManage},
      {"unreported", "SHARE,...", "Catch beyond that reported, as a share of it [0]", kManage},
      {"no-noise", "", "The truth is the fit, and recruits and data have no random errors",
       kManage},
      {"write-trial", "N", "Write the files of this trial's last assessment", kManage}};
}

ManagementPlan read_management(Options& options, bool has_curve, int first_year, OwnRule own_rule) {
  ManagementPlan plan{read_future(options, options.integer("years", 20, 1, kMostFutureYears),
                                  has_curve, first_year),
                      options.integer("trials", 100, 1, limits::kTrials)};
  if (plan.future.rules.empty())
    options.refuse("rule", "is needed, such as F40,sloped:F40:B40,catch:300");
  for (at_age::Rule& rule : plan.future.rules) {
    if (rule.kind != at_age::Rule::Kind::kOwn) continue;
    if (!own_rule)
      options.refuse("rule",
                     "a function can be a rule only where the engine runs inside R or Python");
    if (options.has("shard")) options.refuse("shard", "cannot be used with a rule of your own");
    rule.amount = {at_age::Benchmark::Kind::kShare, 0.4, "F40"};  // for it to be told of
  }
  plan.own_rule = std::move(own_rule);
  plan.future.drawn = !options.flag("no-noise");
  plan.truths = read_truths(options);
  read_managers(options, plan);
  if (const auto trial = options.integer("write-trial", 1, plan.trials)) {
    if (plan.shortcut) options.refuse("write-trial", "needs refits");
    plan.written_trial = *trial - 1;
  }
  for (const char* whole : {"tune", "write-trial"}) {
    if (options.has(whole) && options.has("shard"))
      options.refuse(whole, "needs all the trials in one run, so leave out --shard");
  }
  return plan;
}

}  // namespace gpufish
