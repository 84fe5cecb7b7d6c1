#include "host/report/page.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "host/report/charts.hpp"
#include "host/report/markup.hpp"
#include "host/report/tables.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

using report::Chart;
using report::escaped;

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.45 sans-serif; color: #111; background: #fff; max-width: 1160px;
  margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { font-size: 1.5em; } h2 { font-size: 1.2em; margin: 1.4em 0 .5em; break-after: avoid; }
#verdict { border: 2px solid #0072B2; border-left-width: 12px; padding: 0 1em; }
#verdict.doubtful { border-color: #E69F00; background: #fdf8e8; }
#verdict.failed { border-color: #D55E00; background: #fdf1e8; }
#verdict h2 { margin-top: .7em; }
figure { display: inline-block; vertical-align: top; box-sizing: border-box; width: 50%;
  margin: 0 0 1em; padding-right: 1em; break-inside: avoid; }
svg { width: 100%; height: auto; }
figcaption { font-size: .85em; color: #444; padding-left: .6em; }
pre { font-size: 12px; overflow-x: auto; }
table { border-collapse: collapse; font-size: .9em; }
th, td { text-align: left; vertical-align: top; padding: .1em 1.5em .1em 0; }
.numbers { overflow-x: auto; } .numbers td, .numbers th { overflow-wrap: normal; border-bottom: 1px solid #ddd; }
@media screen and (max-width: 760px) { figure { width: 100%; } }
@media print { body { margin: 0; font-size: 10pt; } pre { font-size: 7pt; white-space: pre-wrap; } }
</style>
)";

bool is_example(const RunRecord& record) { return record.facts.contains("simulated_example"); }

std::string banner_html(const RunRecord& record) {
  std::string text;
  if (is_example(record)) text = "These are the built-in simulated data, and no real stock.";
  if (record.command == "sweep") {
    text = record.setting("data").empty() && record.setting("control").empty()
               ? "These are trials on simulated data, and rest on no real stock."
               : "These are trials on data that were simulated from a fit.";
  }
  return text.empty() ? text : "<p><strong>" + text + "</strong></p>\n";
}

std::string list_html(const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) html += "<li>" + escaped(item) + "</li>\n";
  return items.empty() ? html : "<ul>" + html + "</ul>\n";
}

std::string_view verdict_heading(const RunRecord& record, bool fitted) {
  if (std::ranges::count(record.shortfalls, kContradiction) > 0)
    return "Failed: do not rely on these results";
  if (!record.converged()) return "Not converged, so failed: do not rely on these results";
  if (record.verdict() == Verdict::kDoubtful)
    return "Doubtful: read why before you use these results";
  return fitted ? "Converged, and sound: no check raised a doubt" : "No model was fitted";
}

std::string verdict_html(const RunRecord& record) {
  std::vector<std::string> doubts = record.shortfalls;
  for (const Doubt& doubt : record.doubts) doubts.push_back(doubt.text());
  std::vector<std::string> facts;
  if (const auto choices = record.lists.find("choices"); choices != record.lists.end()) {
    for (const std::string& choice : choices->second) facts.push_back("Choice: " + choice + ".");
  }
  if (const auto failed = record.lists.find("runs_tests_failed");
      failed != record.lists.end() && !failed->second.empty()) {
    facts.push_back(
        fmt::format("Runs tests: the residuals or mean ages of {} keep to one side for longer than "
                    "chance would have them.",
                    fmt::join(failed->second, ", ")));
  }
  if (record.base) {
    facts.push_back(fmt::format("Base fit: {}, with objective {:.5f} and largest gradient {:.1e}.",
                                status_name(record.base->status), record.base->objective,
                                record.base->max_gradient));
  }
  for (const std::string unit : {"replicates", "trials", "refits"}) {
    if (record.count(unit) == 0) continue;
    facts.push_back(fmt::format("{} of {} {} converged.", record.count(unit + "_converged"),
                                record.count(unit), unit));
  }
  if (record.facts.contains("max_rhat")) {
    facts.push_back(fmt::format("Chains: the largest R-hat is {}, and the least effective size {}.",
                                fixed(std::get<double>(record.facts.at("max_rhat")), 3),
                                fixed(std::get<double>(record.facts.at("min_ess")), 0)));
  }
  std::vector<std::string> warnings = record.warnings;
  std::erase_if(warnings, [&](const std::string& warning) {
    return std::ranges::count(record.shortfalls, warning) > 0;
  });
  return fmt::format(
      "<section id=\"verdict\" class=\"{}\"><h2>{}</h2>\n{}</section>\n<section "
      "id=\"about\">{}{}{}</section>\n",
      verdict_name(record.verdict()), verdict_heading(record, !facts.empty()), list_html(doubts),
      list_html(facts), warnings.empty() ? "" : "<p>Warnings:</p>", list_html(warnings));
}

std::string settings_html(const RunRecord& record) {
  std::string html = "<h2>Inputs and settings</h2>\n<table>";
  const auto row = [&](const std::string& name, const std::string& value) {
    html += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escaped(name), escaped(value));
  };
  for (const InputRecord& input : record.inputs) row(input.file, input.checksum);
  for (const auto& [name, value] : record.settings) {
    if (can_change_results(name)) row("--" + name, value_text(value));
  }
  return html + fmt::format("</table>\n<p>Made by gpufit {}.</p>\n", escaped(record.version));
}

bool has_points(const Chart& chart) {
  return !chart.panels.empty() ||
         std::ranges::any_of(chart.series, [](const report::Series& series) {
           return std::ranges::any_of(series.points, [](const report::Point& point) {
             return std::isfinite(point.x) && std::isfinite(point.y);
           });
         });
}

class Figures {
 public:
  explicit Figures(const RunRecord& record) {
    if (record.verdict() == Verdict::kFailed)
      stamp_ = record.converged() ? "FAILED: " : "NOT CONVERGED: ";
    if (is_example(record)) stamp_ += "Simulated: ";
  }

  std::string section(std::string_view heading, std::vector<Chart> charts) {
    std::erase_if(charts, std::not_fn(has_points));
    if (charts.empty()) return {};
    std::string html = fmt::format("<h2>{}</h2>\n", heading);
    for (Chart& chart : charts) {
      // A figure may be copied far from its page.
      chart.title.insert(0, stamp_);
      const std::string name = file_stem(chart.name);
      files.push_back({name + ".svg", report::svg_of(chart, name)});
      html.append("<figure>").append(files.back().content);
      html +=
          fmt::format("<figcaption>{} ({}.svg)</figcaption></figure>", escaped(chart.note), name);
    }
    return html + '\n';
  }

  std::vector<OutputFile> files;

 private:
  // Users' names for fleets and gears are part of it, so only letters and digits are kept.
  std::string file_stem(const std::string& name) {
    std::string stem = "figure_";
    for (const char c : name.substr(0, 60)) {
      const bool plain = c > 0 && std::isalnum(c) != 0;
      if (plain || stem.back() != '_') stem += plain ? static_cast<char>(std::tolower(c)) : '_';
    }
    if (stem.back() == '_') stem.pop_back();
    std::string unique = stem;
    for (int copy = 2; !stems_.insert(unique).second; ++copy)
      unique = fmt::format("{}_{}", stem, copy);
    return unique;
  }

  std::string stamp_;
  std::set<std::string> stems_;
};

}  // namespace

std::vector<OutputFile> report_files(const RunRecord& record, const std::vector<OutputFile>& files,
                                     const Captions& captions, std::string_view summary) {
  const report::Sheet residuals(files, "residuals.csv");
  const report::Results results{record, files, with_every_series(captions, residuals)};
  const std::string model = record.setting("model");
  std::string html = fmt::format(
      "{0}<title>{1}</title></head>\n<body><h1>{1}</h1>\n{2}{3}", kHead,
      escaped(fmt::format("gpufit {}{}{}", record.command, model.empty() ? "" : ": ", model)),
      banner_html(record), verdict_html(record));
  Figures figures(record);
  html += performance_html(results);
  html += figures.section("Management trials", management_charts(results));
  // An assessment's studies only check its estimates.
  const bool estimates_lead = record.command == "assess";
  if (!estimates_lead) html += figures.section("The study", study_charts(results));
  html += figures.section("Estimates", estimate_charts(results));
  if (estimates_lead) html += figures.section("Checks", study_charts(results));
  html += figures.section("The stock", stock_charts(results));
  html += figures.section("Projections", projection_charts(results));
  html += tables_html(results);
  html += figures.section("How well the truth is recovered", score_charts(results));
  html += figures.section("Growth", growth_charts(results, residuals));
  html += figures.section("The records", record_charts(results));
  html += figures.section("The base fit beside its data", fit_charts(results, residuals));
  html += figures.section("Residuals of the base fit", residual_charts(results, residuals));
  html += fmt::format("<h2>Summary</h2>\n<pre>{}</pre>\n{}</body></html>\n", escaped(summary),
                      settings_html(record));
  figures.files.insert(figures.files.begin(), {"report.html", std::move(html)});
  return std::move(figures.files);
}

}  // namespace gpufish
