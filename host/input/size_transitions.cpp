#include "host/input/size_transitions.hpp"

#include <fmt/ranges.h>

#include <numeric>
#include <span>

#include "host/input/limits.hpp"

namespace gpufish {

SizeTransitions read_size_transitions(const TextFile& file) {
  TokenReader in(file);
  SizeTransitions result{.file = file.name};
  const int edges = in.integer("the number of class edges", 3, limits::kFittedClasses + 1);
  result.first_year = in.integer("the first year", 0, 9999);
  result.years = 1 - result.first_year +
                 in.integer("the last year", result.first_year, result.first_year + limits::kYears);
  result.years_line = in.line();
  result.edges_line = in.next_line();
  const LengthClasses in_mm = read_edges(in, edges);
  result.classes = {in_mm.first_edge / kMmPerCm, in_mm.width / kMmPerCm, edges - 1};

  const int count = result.classes.count;
  for (int row = 0; row < result.years * count; ++row) {
    const std::string what = fmt::format("the shares of class {} in {}", row % count + 1,
                                         result.first_year + row / count);
    std::vector<int> lines;
    in.row(what, count, 0.0, 1.0 + 1e-9, result.shares, lines);
    const double sum = std::accumulate(result.shares.end() - count, result.shares.end(), 0.0);
    // The margin is for shares that were rounded to two or three places.
    if (sum > 1.02)
      in.refuse_row(lines[0], fmt::format("{} add up to {:g}, which would make fish", what, sum));
  }
  in.end_mark(999);
  return result;
}

std::string size_transitions_text(const SizeTransitions& transitions) {
  const LengthClasses& classes = transitions.classes;
  std::string text = fmt::format(
      "# Number of class edges\n{}\n# First and last year\n{} {}\n# Edges (mm)\n",
      classes.count + 1, transitions.first_year, transitions.first_year + transitions.years - 1);
  for (int j = 0; j <= classes.count; ++j)
    text += fmt::format("{:.10g}{}", kMmPerCm * classes.edge(j), j < classes.count ? ' ' : '\n');
  for (int row = 0; row < transitions.years * classes.count; ++row) {
    if (row % classes.count == 0)
      text += fmt::format("# {}: a row for each starting class\n",
                          transitions.first_year + row / classes.count);
    const auto shares =
        std::span(transitions.shares).subspan(std::size_t{1} * row * classes.count, classes.count);
    text += fmt::format("{:.10g}\n", fmt::join(shares, " "));
  }
  return text + "999\n";
}

}  // namespace gpufish
