#include "host/commands/advice_report.hpp"

#include <fmt/format.h>

#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

Table decision_table(const Advice& advice) {
  std::vector<std::string> columns{"number", "option", "year"};
  for (const std::string name : {"catch", "ssb", "F"}) {
    for (const char* ending : {"", "_median", "_lower", "_upper"}) columns.push_back(name + ending);
  }
  columns.insert(columns.end(),
                 {"reference", "reference_ssb", "chance_below", "chance_ever_below"});
  Table table(columns);
  int number = 0;
  for (const Advice::Option& option : advice.options) {
    ++number;
    for (const Advice::Year& year : option.years) {
      table.add(number).add(option.name).add(year.year);
      for (const Estimate* row : {&year.catches, &year.ssb, &year.f})
        table.add(row->estimate).add(row->median).add(row->lower).add(row->upper);
      table.row(advice.reference_name, advice.reference.estimate, year.chance_below,
                year.chance_ever_below);
    }
  }
  return table;
}

}  // namespace

std::optional<ProjectionPlan> read_projection(Run& run, const Assessment& assessment,
                                              const Selection& selection) {
  const ProjectionSupport support = assessment.projection_support();
  if (run.options.has("project") && !support.refusal.empty())
    run.options.refuse("project", support.refusal);
  std::optional<ProjectionPlan> plan = read_projection_plan(
      run.options, support.has_msy, selection.last_year.value_or(assessment.last_year()) + 1);
  if (!plan) return {};
  if (run.options.has("random"))
    run.options.refuse("project", "cannot yet carry random effects forward, so leave out --random");
  if (run.options.has("shard"))
    run.options.refuse("project", "needs all the replicates in one run, so leave out --shard");
  return plan;
}

std::string_view recruits_text(at_age::Recruits recruits) {
  return recruits == at_age::Recruits::kMean ? "their past mean" : "the stock-recruit curve";
}

void record_reference(Run& run, const std::string& name, double ssb, double rate) {
  run.record.facts["reference_point"] = name;
  if (std::isfinite(ssb)) run.record.facts["reference_ssb"] = ssb;
  if (std::isfinite(rate)) run.record.facts["reference_F"] = rate;
}

void report_advice(Run& run, const Advice& advice) {
  record_reference(run, advice.reference_name, advice.reference.estimate, advice.reference_rate);
  run.add(advice.findings);
  run.add_file("decision.csv", decision_table(advice));
  const std::string first = std::to_string(advice.options[0].years.front().year);
  const std::string last = std::to_string(advice.options[0].years.back().year);
  constexpr std::string_view kRow = "{:<16} {:>11} {:>11} {:>11}  {:<22} {:>7} {:>9}\n";
  run.say(
      "\nDecision table, from {} {}, with random recruits about {}.\nCatch and ssb are medians. "
      "The last two columns are the chance that ssb is below {}{}.\n\n",
      advice.draws, advice.source, recruits_text(advice.recruits), advice.reference_name,
      parse_number(advice.reference_name) ? "" : " (" + rounded(advice.reference.estimate) + ")");
  run.say(kRow, "option", "catch " + first, "catch " + last, "ssb " + last, "95% interval",
          "in " + last, "any year");
  for (const Advice::Option& option : advice.options) {
    const Advice::Year& end = option.years.back();
    run.say(kRow, option.name, rounded(option.years[0].catches.median), rounded(end.catches.median),
            rounded(end.ssb.median), rounded(end.ssb.lower) + " - " + rounded(end.ssb.upper),
            percent(end.chance_below), percent(end.chance_ever_below));
  }
}

}  // namespace gpufish
