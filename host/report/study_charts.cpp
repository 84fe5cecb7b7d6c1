#include <fmt/format.h>

#include <algorithm>

#include "host/engine/fit.hpp"
#include "host/report/charts.hpp"
#include "host/results/results.hpp"

namespace gpufish::report {
namespace {

// A line for each fit in a file of stacked estimates. The first is the main fit, and has a band.
Chart stacked_chart(const Sheet& sheet, const Caption& caption, const std::string& study,
                    const std::vector<std::string>& keys, const std::string& prefix) {
  Chart chart = chart_for(caption, study + " " + caption.name);
  chart.note = "The band is the 95% interval with all the data.";
  for (const auto& [name, rows] : sheet.groups(sheet.where("quantity", caption.name), keys)) {
    const bool first = chart.series.empty();
    chart.series.push_back(estimate_series(sheet, rows, first ? "all data" : prefix + name, first));
  }
  return chart;
}

void add_peels(const Results& results, std::vector<Chart>& charts) {
  const Sheet peels(results.files, "retro_estimates.csv");
  const Sheet rhos(results.files, "retro_rho.csv");
  for (const Caption& caption : results.headlines()) {
    for (const int row : rhos.where("quantity", caption.name)) {
      charts.push_back(stacked_chart(peels, caption, "retro", {"last_year"}, "to "));
      charts.back().title += ": peels, with Mohn's rho of " + fixed(rhos.number(row, "rho"), 3);
    }
  }
}

void add_models(const Results& results, std::vector<Chart>& charts) {
  const Sheet models(results.files, "models.csv");
  if (models.rows().empty()) return;
  Chart& chart = charts.emplace_back(chart_for(results.caption_of(results.main_name()), "models"));
  chart.title += " by each model";
  chart.note = "Estimates, with 95% intervals, in the years that both models give.";
  for (const auto& [name, rows] : models.groups(models.rows(), {"model"}))
    chart.series.push_back(estimate_series(models, rows, name, true));
}

void add_scenarios(const Results& results, std::vector<Chart>& charts) {
  const Sheet mains(results.files, "scenarios.csv");
  if (mains.rows().empty()) return;
  const Caption main = results.caption_of(results.main_name());
  Chart chart{"scenarios", results.main_label() + " under each scenario", "Scenario, and its rule",
              main.unit,
              "Estimates, with 95% intervals. The dashed line is that from all the data."};
  chart.rule = mains.number(0, "estimate");
  Series& dots = chart.series.emplace_back(Series{"", Mark::kDots});
  for (const int row : mains.rows()) {
    const bool converged = succeeded(status_named(mains.text(row, "status")));
    chart.categories.push_back(
        fmt::format("{}{}{}{}", converged ? "" : "NOT CONVERGED: ", mains.text(row, "scenario"),
                    row > 0 ? ", " : "", row > 0 ? mains.text(row, "rule") : ""));
    dots.points.push_back({1.0 * row, mains.number(row, "estimate"), mains.number(row, "lower"),
                           mains.number(row, "upper")});
  }
  charts.push_back(std::move(chart));
  const Sheet all(results.files, "scenario_estimates.csv");
  for (const Caption& caption : results.headlines()) {
    charts.push_back(stacked_chart(all, caption, "scenarios", {"scenario", "rule"}, ""));
    charts.back().title += " under each scenario";
  }
}

void add_profile(const Results& results, std::vector<Chart>& charts) {
  constexpr double kHalfChiSquared95 = 1.920729;
  const std::string main = results.main_label();
  const Sheet grid(results.files, "profile.csv");
  if (grid.rows().empty()) return;
  const std::string parameter(grid.text(0, "parameter"));
  const auto along = [&](const std::string& column) {
    std::vector<Series> series{{"", Mark::kJoinedDots}, {"not converged", Mark::kDots}};
    for (const int row : grid.rows()) {
      series[succeeded(status_named(grid.text(row, "status"))) ? 0 : 1].points.push_back(
          {grid.number(row, "value"), grid.number(row, column)});
    }
    if (series[1].points.empty()) series.pop_back();
    return series;
  };
  charts.push_back({"profile",
                    "Profile over " + parameter,
                    parameter,
                    "Rise in negative log-likelihood",
                    "The 95% interval is where the curve is below the dashed line.",
                    along("rise"),
                    {},
                    kHalfChiSquared95});
  charts.push_back({"profile output", main + " along the profile", parameter,
                    results.caption_of(results.main_name()).unit, "", along(main)});

  const Sheet parts(results.files, "profile_parts.csv");
  Chart chart{
      "profile parts", "The objective's parts along the profile", parameter,
      "Rise in negative log-likelihood",
      "Each part rises from the value that it prefers. Those that rise by under 0.5 are left out."};
  for (const auto& [name, rows] : parts.groups(parts.where("fleet", ""), {"part"})) {
    Series series{name};
    for (const int row : rows)
      series.points.push_back({parts.number(row, "value"), parts.number(row, "rise")});
    if (std::ranges::any_of(series.points, [](const Point& point) { return point.y >= 0.5; }))
      chart.series.push_back(std::move(series));
  }
  charts.push_back(std::move(chart));
}

// The main quantity, and those that mixed worst.
std::vector<std::string> traced_labels(const Results& results, const Sheet& mixing) {
  constexpr std::size_t kTraces = 4;
  Sheet::Rows rows = mixing.rows();
  std::erase_if(rows, [&](int row) {
    return row >= results.record.count("parameters") || std::isnan(mixing.number(row, "rhat"));
  });
  std::ranges::stable_sort(rows, std::greater(),
                           [&](int row) { return mixing.number(row, "rhat"); });
  std::vector<std::string> labels{results.main_label()};
  for (std::size_t i = 0; i < rows.size() && labels.size() < kTraces; ++i) {
    labels.push_back(Quantity{std::string(mixing.text(rows[i], "quantity")),
                              std::string(mixing.text(rows[i], "index"))}
                         .label());
  }
  return labels;
}

void add_traces(const Results& results, std::vector<Chart>& charts) {
  constexpr std::size_t kMostChains = 4;
  constexpr std::size_t kMostPoints = 500;
  const Sheet mixing(results.files, "mixing.csv");
  if (mixing.rows().empty()) return;
  const std::vector<std::string> labels = traced_labels(results, mixing);
  const Sheet draws(results.files, "draws.csv");
  auto chains = draws.groups(draws.rows(), {".chain"});
  const std::size_t stride = (chains[0].rows.size() + kMostPoints - 1) / kMostPoints;
  const std::string note =
      fmt::format("{} of the {} chains{}.", std::min(kMostChains, chains.size()), chains.size(),
                  stride > 1 ? fmt::format(", and one draw in {}", stride) : "");
  chains.resize(std::min(kMostChains, chains.size()));
  for (const std::string& label : labels) {
    const bool main = label == labels[0];
    Chart chart{"trace " + label, "Trace of " + label, "Draw",
                main ? results.caption_of(results.main_name()).unit : label,
                note + (main ? "" : " This parameter has one of the largest R-hats.")};
    for (const auto& [chain, rows] : chains) {
      Series& series = chart.series.emplace_back(Series{"chain " + chain});
      for (std::size_t i = 0; i < rows.size(); i += stride)
        series.points.push_back(
            {draws.number(rows[i], ".iteration"), draws.number(rows[i], label)});
    }
    charts.push_back(std::move(chart));
  }
}

void add_starts(const Results& results, std::vector<Chart>& charts) {
  const Sheet optima(results.files, "optima.csv");
  if (optima.rows().empty()) return;
  Series series{"", Mark::kDots};
  for (const int row : optima.rows()) {
    series.points.push_back({optima.number(row, "objective") - optima.number(0, "objective"),
                             optima.number(row, "starts")});
  }
  charts.push_back({"starts",
                    "The optima that the starts reached",
                    "Negative log-likelihood above the best",
                    "Starts",
                    "",
                    {series},
                    {},
                    kMissing,
                    true});
}

}  // namespace

std::vector<Chart> study_charts(const Results& results) {
  std::vector<Chart> charts;
  for (const auto add : {add_models, add_peels, add_scenarios, add_profile, add_traces, add_starts})
    add(results, charts);
  return charts;
}

}  // namespace gpufish::report
