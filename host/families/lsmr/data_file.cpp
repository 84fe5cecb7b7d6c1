#include "host/families/lsmr/data_file.hpp"

#include <fmt/ranges.h>

#include <span>

#include "host/engine/equations.hpp"
#include "host/input/length_classes.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"
#include "host/output/table.hpp"

namespace gpufish::lsmr {
namespace {

constexpr std::string_view kDrawnApart =
    "# Simulated: catch, marks and recaptures are separate draws";
constexpr std::array<std::pair<Series, std::string_view>, 3> kBlocks{
    {{kCatch, "captures"}, {kMarks, "marks"}, {kRecaptures, "recaptures"}}};

int label_columns(const Tables& tables) { return tables.steps_per_year > 1 ? 2 : 1; }

void read_dimensions(TokenReader& in, std::string_view form, Tables& tables) {
  constexpr int kMostSteps = 12;
  tables.first_year = in.integer("the first year", 0, 9999);
  tables.years =
      1 - tables.first_year +
      in.integer("the last year", tables.first_year + 1, tables.first_year + limits::kYears - 1);
  const double dt = in.number("the time step", 0.999 / kMostSteps, 1.0);
  tables.steps_per_year = static_cast<int>(std::lround(1.0 / dt));
  if (std::abs(dt * tables.steps_per_year - 1.0) > 0.01)
    in.refuse("the time step {} does not divide a year", dt);
  if (tables.steps_per_year > 1 && form == "original")
    in.refuse("the time step is {}, but the original form has yearly steps; use --form stepwise",
              dt);
  tables.gear_names = numbered(1, in.integer("the number of gears", 1, limits::kFleets));
  tables.classes =
      read_edges(in, in.integer("the number of length classes", 2, limits::kFittedClasses));

  const int columns = tables.classes.count + label_columns(tables);
  for (const std::string& gear : tables.gear_names) {
    const std::vector<double> size = in.numbers("the size of gear " + gear + "'s tables", 2);
    if (size[0] == tables.steps() && size[1] == columns) continue;
    in.refuse(
        "gear {}'s tables are said to be {} by {}, but {}-{} and {} length classes need {} by {}",
        gear, size[0], size[1], tables.first_year, tables.last_year(), tables.classes.count,
        tables.steps(), columns);
  }
}

void read_row(TokenReader& in, Series series, const std::string& what, int visit, Tables& tables) {
  const int step = visit % tables.steps();
  const int labels = label_columns(tables);
  std::vector<double> values;
  std::vector<int> lines;
  in.row(what, labels + tables.classes.count, 0.0, limits::kCount, values, lines);
  if (values[0] != tables.year_of(step) ||
      (labels > 1 && values[1] != step % tables.steps_per_year + 1)) {
    in.refuse_row(lines[0], fmt::format("the row that should hold {} begins with {}", what,
                                        fmt::join(std::span(values).first(labels), " ")));
  }
  for (int j = 0; j < tables.classes.count; ++j) {
    Counts& count = tables.counts[visit * tables.classes.count + j];
    count[series] = values[labels + j];
    if (series == kCatch || tables.drawn_apart || count[series] <= count[kCatch] * (1.0 + 1e-6))
      continue;
    in.refuse_row(lines[labels + j],
                  fmt::format("{} at {:g} cm are {}, more than the catch of {}", what,
                              tables.classes.edge(j), count[series], count[kCatch]));
  }
}

}  // namespace

Tables read_data_file(const TextFile& file, std::string_view form) {
  TokenReader in(file);
  Tables tables;
  // The stepwise form takes recaptures from the catch, so there they must not exceed it.
  tables.drawn_apart = file.text.starts_with(kDrawnApart) && form != "stepwise";
  read_dimensions(in, form, tables);
  tables.clear();
  for (int visit = 0; visit < std::ssize(tables.effort); ++visit) {
    tables.effort[visit] =
        in.number(fmt::format("gear {}'s effort in {}", visit / tables.steps() + 1,
                              tables.time_of(visit % tables.steps())),
                  0.0, limits::kCount);
  }
  for (const auto& [series, name] : kBlocks) {
    for (int visit = 0; visit < std::ssize(tables.effort); ++visit) {
      read_row(in, series,
               fmt::format("gear {}'s {} in {}", visit / tables.steps() + 1, name,
                           tables.time_of(visit % tables.steps())),
               visit, tables);
    }
  }
  in.end_mark(999);
  return tables;
}

std::string data_file_text(const Tables& tables) {
  std::string text = tables.drawn_apart ? std::string(kDrawnApart) + "\n" : "";
  const int classes = tables.classes.count;
  text += fmt::format(
      "# First year, last year, time step\n{} {} {}\n# Gears\n{}\n# Length classes, and their "
      "lower edges (cm)\n{}\n",
      tables.first_year, tables.last_year(), 1.0 / tables.steps_per_year, tables.gears(), classes);
  for (int j = 0; j < classes; ++j)
    text += fmt::format("{:.10g}{}", tables.classes.edge(j), j + 1 < classes ? ' ' : '\n');
  text += "# Rows and columns of each gear's tables\n";
  for (int k = 0; k < tables.gears(); ++k)
    text += fmt::format("{} {}\n", tables.steps(), classes + label_columns(tables));
  text += "# Effort of each gear\n";
  for (int k = 0; k < tables.gears(); ++k)
    text += fmt::format(
        "{}\n",
        fmt::join(std::span(tables.effort).subspan(tables.visit(k, 0), tables.steps()), " "));
  for (const auto& [series, name] : kBlocks) {
    for (int visit = 0; visit < std::ssize(tables.effort); ++visit) {
      const int step = visit % tables.steps();
      if (step == 0)
        text += fmt::format("# Gear {}: {}\n", printable(tables.gear_names[visit / tables.steps()]),
                            name);
      text += std::to_string(tables.year_of(step));
      if (tables.steps_per_year > 1) text += fmt::format(" {}", step % tables.steps_per_year + 1);
      for (int j = 0; j < classes; ++j)
        text += fmt::format(" {}", tables.counts[visit * classes + j][series]);
      text += '\n';
    }
  }
  return text + "999\n";
}

Table counts_table(const Tables& tables) {
  Table table({"gear", "year", "step", "length_cm", "effort", "catch", "marks", "recaptures"});
  for (int i = 0; i < std::ssize(tables.counts); ++i) {
    const int visit = i / tables.classes.count;
    const int step = visit % tables.steps();
    const Counts& count = tables.counts[i];
    table.row(tables.gear_names[visit / tables.steps()], tables.year_of(step),
              step % tables.steps_per_year + 1, tables.classes.edge(i % tables.classes.count),
              tables.effort[visit], count[kCatch], count[kMarks], count[kRecaptures]);
  }
  return table;
}

}  // namespace gpufish::lsmr
