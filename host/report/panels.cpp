// A grid of small figures on the same scales.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/report/axis.hpp"
#include "host/report/svg.hpp"
#include "host/results/results.hpp"

namespace gpufish::report {
namespace {

constexpr int kPanelColumns = 4;
constexpr double kGridLeft = 76.0;
constexpr double kGridTop = 30.0;
constexpr double kPanelWidth = (kWidth - kGridLeft) / kPanelColumns;
constexpr double kPanelHeight = 62.0;

}  // namespace

std::string panels_svg(const Chart& chart) {
  Axis x{kInfinity, -kInfinity};
  Axis y{0.0, 1e-9};
  std::size_t classes = 1;
  for (const Panel& panel : chart.panels) {
    classes = std::max(classes, panel.observed.size());
    for (const auto* points : {&panel.observed, &panel.predicted}) {
      for (const Point& point : *points) {
        x.lowest = std::min(x.lowest, point.x);
        x.highest = std::max(x.highest, point.x);
        if (std::isfinite(point.y)) y.highest = std::max(y.highest, point.y);
      }
    }
  }
  if (x.highest == x.lowest) x.highest += 1.0;

  const int count = static_cast<int>(chart.panels.size());
  const int rows = (count + kPanelColumns - 1) / kPanelColumns;
  const double bottom = kGridTop + rows * kPanelHeight;
  std::string labels;
  std::string bars;
  std::string lines;
  std::string floors;
  for (int i = 0; i < count; ++i) {
    const int row = i / kPanelColumns;
    const int column = i % kPanelColumns;
    x.start = kGridLeft + column * kPanelWidth + 4;
    x.end = x.start + kPanelWidth - 22;
    y.end = kGridTop + row * kPanelHeight + 14;
    y.start = y.end + kPanelHeight - 18;
    add_place(floors, 'M', x.start - 4, y.end);
    add_place(floors, 'L', x.start - 4, y.start);
    add_place(floors, 'L', x.end + 4, y.start);
    labels += label_at(x.end, y.end, "end", chart.panels[i].name);
    if (column == 0) labels += label_at(x.start - 8, y.end + 4, "end", rounded(y.highest));
    if (column == 0) labels += label_at(x.start - 8, y.start, "end", "0");
    if (row == 0) {
      labels += label_at(x.start - 4, bottom + 12, "start", fmt::format("{:g}", x.lowest));
      labels += label_at(x.end + 4, bottom + 12, "end", fmt::format("{:g}", x.highest));
    }
    for (const Point& point : chart.panels[i].observed) {
      if (!(point.y > 0.0)) continue;
      add_place(bars, 'M', x.place(point.x), y.start);
      add_place(bars, 'L', x.place(point.x), y.place(point.y));
    }
    char command = 'M';
    for (const Point& point : chart.panels[i].predicted) {
      if (!std::isnan(point.y)) add_place(lines, command, x.place(point.x), y.place(point.y));
      command = std::isnan(point.y) ? 'M' : 'L';
    }
  }
  const double height = std::max(bottom, 150.0) + 42;
  return framed(
      chart.title, height,
      fmt::format(
          R"(<path fill="none" stroke="#888" d="{}"/><g class="data"><path stroke="{}" opacity=".6" stroke-width="{:.1f}" d="{}"/>)"
          R"x(<path fill="none" stroke="{}" stroke-width="1.5" d="{}"/></g>{}{}<g transform="rotate(-90)">{}</g>)x",
          floors, kColours[1], std::min(7.0, 80.0 / static_cast<double>(classes)), bars,
          kColours[0], lines, labels,
          label_at((kGridLeft + kWidth) / 2, bottom + 32, "middle", chart.x_label),
          label_at(-height / 2, 16, "middle", chart.y_label)));
}

}  // namespace gpufish::report
