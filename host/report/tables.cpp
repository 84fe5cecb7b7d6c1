#include "host/report/tables.hpp"

#include <fmt/format.h>

#include "host/report/markup.hpp"
#include "host/results/results.hpp"

namespace gpufish::report {
namespace {

using Cells = std::vector<std::string>;

// The first row is the heading. With no other, there is no table.
std::string table_html(const std::string& title, const std::vector<Cells>& rows) {
  if (rows.size() < 2) return {};
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"numbers\"><table>", escaped(title));
  for (const Cells& cells : rows) {
    html += "<tr>";
    for (const std::string& cell : cells)
      html += fmt::format("<{0}>{1}</{0}>", &cells == rows.data() ? "th" : "td", escaped(cell));
    html += "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::string interval_text(double lower, double upper) {
  return lower < upper ? rounded(lower) + " to " + rounded(upper) : "";
}

std::string decision_html(const Results& results) {
  const Sheet sheet(results.files, "decision.csv");
  if (sheet.rows().empty()) return {};
  // With MCMC, the medians are the estimates.
  const bool has_fit = results.record.command != "mcmc";
  const auto with_fit = [&](int row, const std::string& column) {
    const std::string median = rounded(sheet.number(row, column + "_median"));
    return has_fit ? fmt::format("{} ({})", median, rounded(sheet.number(row, column))) : median;
  };
  const std::string or_fit = has_fit ? " (at the fit)" : "";
  std::vector<Cells> rows{{"Option", "Year", "Median catch" + or_fit,
                           "Median spawning biomass" + or_fit, "95% interval",
                           fmt::format("Chance below {}", sheet.text(0, "reference")),
                           "In any year so far"}};
  for (const auto& [number, years] : sheet.groups(sheet.rows(), {"number"})) {
    for (const int row : years) {
      if (row != years.front() && row != years.back()) continue;
      rows.push_back({std::string(sheet.text(row, "option")), std::string(sheet.text(row, "year")),
                      with_fit(row, "catch"), with_fit(row, "ssb"),
                      interval_text(sheet.number(row, "ssb_lower"), sheet.number(row, "ssb_upper")),
                      percent(sheet.number(row, "chance_below")),
                      percent(sheet.number(row, "chance_ever_below"))});
    }
  }
  return table_html("Decision table", rows);
}

std::string data_weights_html(const Results& results) {
  const Sheet sheet(results.files, "data_weights.csv");
  std::vector<Cells> rows{{"Series", "Fleet", "Years", "Sd of normalised residuals", "Sample size",
                           "Effective sample size", "Francis weight"}};
  for (const int row : sheet.rows()) {
    Cells& cells = rows.emplace_back();
    for (const char* column : {"series", "fleet", "years"})
      cells.emplace_back(sheet.text(row, column));
    for (const char* column : {"sdnr", "sample_size", "effective_sample_size", "francis_weight"})
      cells.push_back(std::isnan(sheet.number(row, column)) ? ""
                                                            : rounded(sheet.number(row, column)));
  }
  return table_html("Weights of the data", rows);
}

}  // namespace

std::string performance_html(const Results& results) {
  const Sheet sheet(results.files, "performance.csv");
  std::vector<Cells> rows{
      {"Rule", "Truth", "Scale", "Mean catch", "Yearly change", "Final spawning biomass",
       "Worst chance below " + results.record.text("reference_point"), "In the late years",
       "In any year", "Error of the assessments", "Failed refits"}};
  for (const int row : sheet.rows()) {
    const auto value = [&](const char* column) { return sheet.number(row, column); };
    rows.push_back({std::string(sheet.text(row, "rule")), std::string(sheet.text(row, "truth")),
                    rounded(value("scale")), rounded(value("mean_catch")),
                    percent(value("catch_change")), rounded(value("final_ssb")),
                    percent(value("chance_below")), percent(value("late_chance_below")),
                    percent(value("chance_ever_below")), percent(value("ssb_error")),
                    fixed(value("failed_fits"), 0)});
  }
  return table_html("Performance of the rules", rows);
}

std::string tables_html(const Results& results) {
  std::string html = decision_html(results) + data_weights_html(results);
  if (results.captions.tables.empty()) return html;
  const Sheet estimates(results.files, "estimates.csv");
  const Sheet base(results.files, "base_estimates.csv");
  for (const TableCaption& caption : results.captions.tables) {
    std::vector<Cells> rows{{"Quantity", "Estimate", "95% interval"}};
    bool has_intervals = false;
    for (const std::string& name : caption.names) {
      // The parts of the objective belong to the base fit alone.
      const Sheet& sheet = estimates.where("quantity", name).empty() ? base : estimates;
      for (const int row : sheet.where("quantity", name)) {
        if (!std::isnan(sheet.number(row, "index"))) continue;
        const Quantity quantity{std::string(sheet.text(row, "quantity")),
                                std::string(sheet.text(row, "index"))};
        rows.push_back({quantity.label(), rounded(sheet.number(row, "estimate")),
                        interval_text(sheet.number(row, "lower"), sheet.number(row, "upper"))});
        has_intervals = has_intervals || !rows.back().back().empty();
      }
    }
    for (Cells& cells : rows) cells.resize(has_intervals ? 3 : 2);
    html += table_html(caption.title, rows);
  }
  return html;
}

}  // namespace gpufish::report
