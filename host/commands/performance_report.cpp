// The tables of management trials, and their summary.
#include "host/assess/advice_checks.hpp"
#include "host/commands/sharding.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

constexpr std::array<std::pair<const char*, Score Performance::*>, 7> kMeasures{
    {{"mean_catch", &Performance::mean_catch},
     {"catch_change", &Performance::catch_change},
     {"final_ssb", &Performance::final_ssb},
     {"chance_below", &Performance::chance_below},
     {"chance_ever_below", &Performance::chance_ever_below},
     {"ssb_error", &Performance::ssb_error},
     {"failed_fits", &Performance::failed_fits}}};

constexpr std::array<std::pair<const char*, double TrialYear::*>, 4> kFollowed{
    {{"catch", &TrialYear::caught},
     {"ssb", &TrialYear::ssb},
     {"F", &TrialYear::f},
     {"estimated_ssb", &TrialYear::estimate}}};

constexpr std::array<std::pair<const char*, double>, 5> kQuantiles{
    {{"_median", 0.5}, {"_lower", 0.025}, {"_upper", 0.975}, {"_q25", 0.25}, {"_q75", 0.75}}};

int refits_of(const RuleTrials& trials) {
  return static_cast<int>(std::ranges::count_if(trials.results, &TrialYear::was_refitted));
}

Table performance_table(std::span<const RuleTrials> cases) {
  std::vector<std::string> columns{"rule"};
  for (const char* period : {"", "early_", "late_"}) {
    for (const char* ending : {"", "_se"}) {
      for (const auto& [name, field] : kMeasures)
        columns.push_back(fmt::format("{}{}{}", period, name, ending));
    }
  }
  columns.insert(columns.end(), {"case", "truth", "true_m", "true_steepness", "q_drift",
                                 "unreported", "scale", "trials", "fits"});
  Table table(columns);
  for (const RuleTrials& own : cases) {
    table.add(own.rule);
    for (const Period period :
         {Period{0, own.years}, early_years(own.years), late_years(own.years)}) {
      const Performance scores = performance_of(own, period);
      for (const auto part : {&Score::value, &Score::se}) {
        for (const auto& [name, field] : kMeasures) table.add(scores.*field.*part);
      }
    }
    const Departures& truth = own.truth;
    table.row(table.rows() + 1, truth.text(), truth.mortality, truth.steepness, truth.q_drift,
              truth.unreported, own.scale, own.trials(), refits_of(own));
  }
  return table;
}

Table trajectories_table(std::span<const RuleTrials> cases) {
  std::vector<std::string> columns{"case", "rule", "truth", "year"};
  for (const auto& [name, field] : kFollowed) {
    for (const auto& [ending, chance] : kQuantiles)
      columns.push_back(fmt::format("{}{}", name, ending));
  }
  columns.insert(columns.end(), {"reference_ssb", "chance_below", "chance_ever_below"});
  Table table(columns);
  int number = 0;
  for (const RuleTrials& own : cases) {
    ++number;
    std::vector<double> ever(own.trials());
    for (int y = 0; y < own.years; ++y) {
      const auto across = [&](const auto& field) {
        return tabulated(own.trials(), [&](int r) {
          return static_cast<double>(std::invoke(field, own.at(r, y)));
        });
      };
      table.add(number).add(own.rule).add(own.truth.text()).add(own.first_year + y);
      for (const auto& [name, field] : kFollowed) {
        std::vector<double> values = without_missing(across(field));
        for (const auto& [ending, chance] : kQuantiles) table.add(quantile_of(values, chance));
      }
      std::vector<double> references = without_missing(across(&TrialYear::reference));
      const std::vector<double> below = across(&TrialYear::is_below);
      std::ranges::transform(ever, below, ever.begin(), std::ranges::max);
      table.row(quantile_of(references, 0.5), mean_of(below), mean_of(ever));
    }
  }
  return table;
}

Table trials_table(std::span<const RuleTrials> cases, int most) {
  Table table({"case", "rule", "truth", "trial", "year", "advice", "catch", "ssb", "F",
               "reference_ssb", "estimated_ssb", "status", "objective"});
  int number = 0;
  for (const RuleTrials& own : cases) {
    ++number;
    const std::string truth = own.truth.text();
    for (int r = 0; r < std::min(most, own.trials()); ++r) {
      for (int y = 0; y < own.years; ++y) {
        const TrialYear& row = own.at(r, y);
        table.row(number, own.rule, truth, own.first_trial + r + 1, own.first_year + y, row.advice,
                  row.caught, row.ssb, row.f, row.reference, row.estimate,
                  status_name(static_cast<Status>(row.status)), row.objective);
      }
    }
  }
  return table;
}

void judge_trials(Run& run, const RuleTrials& own, const std::string& name) {
  constexpr double kNotableShare = 0.05;
  const auto failed = std::ranges::count_if(own.results, &TrialYear::has_failed);
  const std::string message =
      fmt::format("{}: {} of {} refits failed, and their trials kept the last advice", name, failed,
                  refits_of(own));
  if (failed > 0) run.warn(message);
  if (static_cast<double>(failed) > kNotableShare * refits_of(own)) {
    run.add({.doubts = {{"failed_refits",
                         message + ". So its results are in part those of a steady catch; --draws "
                                   "shows where, and --write-trial gives a trial's data"}}});
  }
  int short_trials = 0;
  int unjudged = 0;
  for (int r = 0; r < own.trials(); ++r) {
    const std::span years(&own.at(r, 0), own.years);
    short_trials +=
        std::ranges::count(years, at_age::kHighestProjectedLevel, &TrialYear::f) > 0 ? 1 : 0;
    unjudged += std::isnan(years.back().caught + years.back().reference) ? 1 : 0;
  }
  if (short_trials > kNotableShare * own.trials()) {
    run.warn(fmt::format(
        "{}: in {} of {} trials some catch could not be taken, even at the highest F, of {:g}",
        name, short_trials, own.trials(), at_age::kHighestProjectedLevel));
  }
  if (unjudged > 0) {
    run.fall_short(
        fmt::format("{}: the true stock of {} has no such reference point or rate, so the "
                    "chances are too low; name others",
                    name, counted(unjudged, "trial")));
  }
}

}  // namespace

void report_performance(Run& run, std::span<const RuleTrials> cases, bool keeps_draws) {
  constexpr int kSingleTrials = 5;
  run.add_file("performance.csv", performance_table(cases));
  run.add_file("trajectories.csv", trajectories_table(cases));
  run.add_file("single_trials.csv", trials_table(cases, kSingleTrials));
  if (keeps_draws) run.add_file("draws.csv", trials_table(cases, cases[0].trials()));

  std::vector<std::string> names;
  std::size_t width = 0;
  for (const RuleTrials& own : cases) {
    std::string& name = names.emplace_back(printable(own.rule));
    if (own.scale != 1.0) name += fmt::format(" x {:.3g}", own.scale);
    if (own.truth.text() != Departures{}.text()) name += ", " + own.truth.text();
    width = std::max({width, name.size(), std::size_t{4}});
  }
  constexpr std::string_view kRow = "{:<{}} {:>11} {:>7} {:>10} {:>11} {:>9} {:>10} {:>7}\n";
  run.summary << '\n';
  run.say(kRow, "rule", width, "mean catch", "change", "final ssb", "worst year", "any year",
          "ssb error", "failed");
  std::int64_t refits = 0;
  std::int64_t failures = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const Performance all = performance_of(cases[i], {0, cases[i].years});
    const double error = all.ssb_error.value;
    run.say(kRow, names[i], width, rounded(all.mean_catch.value), percent(all.catch_change.value),
            rounded(all.final_ssb.value), percent(all.chance_below.value),
            percent(all.chance_ever_below.value),
            std::isnan(error) ? "NA" : fmt::format("{:+.1f}%", 100.0 * error),
            fixed(all.failed_fits.value, 0));
    judge_trials(run, cases[i], names[i]);
    if (all.final_ssb.value < run.record.number("lowest_tried_ssb") &&
        std::isnan(cases[i].truth.steepness))
      run.warn(low_stock_warning(names[i]));
    refits += refits_of(cases[i]);
    failures += static_cast<std::int64_t>(all.failed_fits.value);
  }
  run.record.facts["refits"] = refits;
  run.record.facts["refits_converged"] = refits - failures;
  if (refits > 0) run.say("\nRefits: {} of {} converged\n", refits - failures, refits);
}

}  // namespace gpufish
