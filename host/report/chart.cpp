#include "host/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "host/maths/statistics.hpp"
#include "host/report/axis.hpp"
#include "host/report/markup.hpp"
#include "host/report/svg.hpp"

namespace gpufish::report {
namespace {

// For the series after those, and for printing in grey.
constexpr std::array kDashes{"none", "9 3", "2 3"};
constexpr std::size_t kMostInKey = kColours.size() * kDashes.size();

constexpr int kTop = 36;
constexpr int kLine = 18;
constexpr double kLetter = 7.0;  // a generous width
constexpr double kLargestResidual = 4.0;

struct Extent {
  double lowest = kInfinity;
  double highest = -kInfinity;
  bool whole = true;

  void add(double value) {
    if (!std::isfinite(value)) return;
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
    whole = whole && value == std::floor(value);
  }
};

class Drawing {
 public:
  explicit Drawing(const Chart& chart) : chart_(chart), sideways_(!chart.categories.empty()) {
    choose_axes();
    std::size_t longest = 2;
    for (const Tick& tick : side().ticks) longest = std::max(longest, tick.label.size());
    left_ = 36 + kLetter * static_cast<double>(std::min<std::size_t>(longest, 36));
    bottom_ =
        kTop + (sideways_ ? std::max(150.0, 22.0 * static_cast<double>(x_.ticks.size())) : 250);
    foot().start = left_;
    foot().end = kWidth - 24;
    side().start = sideways_ ? kTop : bottom_;
    side().end = sideways_ ? bottom_ : kTop;
  }

  std::string svg(const std::string& id) && {
    draw_axes();
    write(
        R"(<clipPath id="{}"><rect x="{:.0f}" y="{}" width="{:.0f}" height="{:.0f}"/></clipPath>)",
        id, left_ - 4, kTop - 5, kWidth - left_, bottom_ - kTop + 10);
    write("\n<g clip-path=\"url(#{})\">", id);
    for (std::size_t i = 0; i < chart_.series.size(); ++i) draw_series(chart_.series[i], i);
    body_ += "</g>\n";
    const double height = draw_key() + 10;
    return framed(chart_.title, height, body_);
  }

 private:
  Axis& foot() { return sideways_ ? y_ : x_; }
  Axis& side() { return sideways_ ? x_ : y_; }

  template <class... Arguments>
  void write(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(body_), format, std::forward<Arguments>(arguments)...);
  }

  // One vast interval, as for the last year's recruits, runs off the page and flattens nothing.
  void choose_axes() {
    Extent x;
    Extent y;
    x.add(chart_.x_rule);
    y.add(chart_.rule);
    if (chart_.from_zero) y.add(0.0);
    for (const Series& series : chart_.series) {
      for (const Point& point : series.points) {
        x.add(point.x);
        y.add(point.y);
      }
    }
    const double reach = 1.5 * std::max({y.highest - y.lowest, y.highest, -y.lowest});
    Extent all = y;
    for (const Series& series : chart_.series) {
      for (const Point& point : series.points) {
        all.add(std::max(point.lower, y.lowest - reach));
        all.add(std::min(point.upper, y.highest + reach));
      }
    }
    x_ = sideways_ ? category_axis(chart_.categories) : number_axis(x.lowest, x.highest, x.whole);
    y_ = number_axis(all.lowest, all.highest, all.whole && all.highest - all.lowest > 1.0);
    if (chart_.series.empty() || !has_bubbles(chart_.series[0].mark)) return;
    std::set<double> rows;
    for (const Point& point : chart_.series[0].points) rows.insert(point.y);
    const double crowd = std::max(x.highest - x.lowest + 1, static_cast<double>(rows.size()));
    bubble_ = std::clamp(280.0 / crowd, 5.0, 11.0);
  }

  void text_at(double x, double y, const char* anchor, std::string_view text) {
    body_ += label_at(x, y, anchor, text);
  }

  void draw_axes() {
    const double right = foot().end;
    body_ += R"(<path stroke="#e2e2e2" d=")";
    for (const Tick& tick : foot().ticks)
      write("M{:.1f} {}V{:.0f}", foot().place(tick.value), kTop, bottom_ + 4);
    for (const Tick& tick : side().ticks)
      write("M{:.0f} {:.1f}H{:.0f}", left_ - 4, side().place(tick.value), right);
    write(R"("/><path stroke="#444" fill="none" d="M{:.0f} {}V{:.0f}H{:.0f}"/>)", left_, kTop,
          bottom_, right);
    for (const Tick& tick : foot().ticks)
      text_at(foot().place(tick.value), bottom_ + 17, "middle", tick.label);
    for (const Tick& tick : side().ticks)
      text_at(left_ - 7, side().place(tick.value) + 4, "end", tick.label);
    text_at((left_ + right) / 2, bottom_ + 36, "middle",
            sideways_ ? chart_.y_label : chart_.x_label);
    body_ += "<g transform=\"rotate(-90)\">";
    text_at(-(kTop + bottom_) / 2, 16, "middle", sideways_ ? chart_.x_label : chart_.y_label);
    body_ += "</g>\n";
    if (std::isnan(chart_.rule)) return;
    body_ += R"(<path stroke="#444" stroke-dasharray="5 4" d=")";
    step('M', x_.lowest, chart_.rule);
    step('L', x_.highest, chart_.rule);
    if (!std::isnan(chart_.x_rule)) {
      step('M', chart_.x_rule, y_.lowest);
      step('L', chart_.x_rule, y_.highest);
    }
    body_ += "\"/>\n";
  }

  void step(char command, double x, double y) {
    add_place(body_, command, sideways_ ? y_.place(y) : x_.place(x),
              sideways_ ? x_.place(x) : y_.place(y));
  }

  // Calls visit with each run of points for which `has` holds.
  template <class Has, class Visit>
  static void for_each_run(const Series& series, const Has& has, const Visit& visit) {
    const auto drawn = [&](const Point& point) { return !std::isnan(point.x) && has(point); };
    for (auto at = series.points.begin(); at != series.points.end();) {
      const auto first = std::find_if(at, series.points.end(), drawn);
      at = std::find_if_not(first, series.points.end(), drawn);
      if (first != at) visit(std::span(first, at));
    }
  }

  void draw_intervals(const Series& series, const char* colour) {
    const auto has = [](const Point& point) { return point.lower <= point.upper; };
    const bool band = series.mark == Mark::kLine && series.points.size() > 1;
    if (std::ranges::none_of(series.points, has)) return;
    write(R"(<path fill="{0}" stroke="{0}" {1} d=")", colour,
          band ? R"(opacity=".2")" : R"(stroke-width="1.3")");
    for_each_run(series, has, [&](std::span<const Point> run) {
      for (const Point& point : run) {
        step(band && &point != run.data() ? 'L' : 'M', point.x, point.lower);
        if (!band) step('L', point.x, point.upper);
      }
      for (auto point = run.rbegin(); band && point != run.rend(); ++point)
        step('L', point->x, point->upper);
    });
    body_ += "\"/>\n";
  }

  std::string line_style(std::size_t number) const {
    const bool dashed = chart_.series[number].mark == Mark::kDashes;
    return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}")",
                       kColours[number % kColours.size()],
                       chart_.series[number].points.size() > 150 ? 0.8 : 1.8,
                       dashed ? "5 3" : kDashes[number / kColours.size() % kDashes.size()]);
  }
  // A dot is a line of no length with round ends.
  static std::string dot_style(std::size_t number, bool crowded = false) {
    return fmt::format(R"(stroke="{}" stroke-linecap="round" stroke-width="{}")",
                       kColours[number % kColours.size()], crowded ? 2.5 : 6.0);
  }
  bool draws_shares() const { return bubble_ > 0.0 && chart_.series[0].mark == Mark::kShares; }
  static bool has_bubbles(Mark mark) { return mark == Mark::kBubbles || mark == Mark::kShares; }
  static bool has_dots(Mark mark) { return mark == Mark::kDots || mark == Mark::kJoinedDots; }

  void draw_series(const Series& series, std::size_t number) {
    if (has_bubbles(series.mark)) return draw_bubbles(series);
    draw_intervals(series, kColours[number % kColours.size()]);
    const auto has = [](const Point& point) { return !std::isnan(point.y); };
    if (series.mark != Mark::kDots) {
      write("<path {} d=\"", line_style(number));
      for_each_run(series, has, [&](std::span<const Point> run) {
        for (const Point& point : run) step(&point == run.data() ? 'M' : 'L', point.x, point.y);
      });
      body_ += "\"/>";
    }
    write("<path {} d=\"", dot_style(number, series.points.size() > 150));
    for_each_run(series, has, [&](std::span<const Point> run) {
      if (!has_dots(series.mark) && run.size() > 1) return;
      for (const Point& point : run) {
        step('M', point.x, point.y);
        body_ += "h.01";
      }
    });
    body_ += "\"/>\n";
  }

  // Filled or open, so that the sign shows without colour.
  void begin_bubbles(bool positive) {
    write(R"(<g stroke="{}" fill="{}" fill-opacity=".55">)", kColours[positive ? 0 : 1],
          positive ? kColours[0] : "none");
  }
  void bubble(double x, double y, double size) {
    body_ += "<circle cx=\"";
    append_number(body_, x);
    body_ += "\" cy=\"";
    append_number(body_, y);
    body_ += "\" r=\"";
    append_number(body_,
                  bubble_ * std::sqrt(std::min(
                                std::abs(size) / (draws_shares() ? 1.0 : kLargestResidual), 1.0)));
    body_ += "\"/>";
  }
  void draw_bubbles(const Series& series) {
    for (const bool positive : {true, false}) {
      begin_bubbles(positive);
      for (const Point& point : series.points) {
        if (positive ? point.size > 0.0 : point.size < 0.0)
          bubble(x_.place(point.x), y_.place(point.y), point.size);
      }
      body_ += "</g>\n";
    }
  }

  // It returns how far down the page it went.
  double draw_key() {
    double x = 30;
    double y = bottom_ + 40;
    const auto entry = [&](const std::string& label) {
      const double width = 44 + kLetter * static_cast<double>(label.size());
      if (x == 30 || x + width > kWidth) x = 30, y += kLine;
      text_at(x + 30, y, "start", label);
      return std::exchange(x, x + width);
    };
    if (bubble_ > 0.0) y += 6;
    for (const double size :
         draws_shares() ? std::array{0.01, 0.1, 0.5, 1.0} : std::array{-4.0, -1.0, 1.0, 4.0}) {
      if (bubble_ == 0.0) break;
      const double at =
          entry(draws_shares() ? fmt::format("{:.0f}%", 100 * size)
                               : fmt::format("{:+}{}", size, size * size > 1 ? " or beyond" : ""));
      begin_bubbles(size > 0);
      bubble(at + 14, y - 4, size);
      body_ += "</g>";
    }
    for (std::size_t i = 0; i < chart_.series.size() && chart_.series.size() <= kMostInKey; ++i) {
      const Series& series = chart_.series[i];
      if (series.name.empty()) continue;
      const double at = entry(shortened(series.name, 64));
      if (series.mark != Mark::kDots)
        write(R"(<path {} d="M{:.0f} {:.0f}h24"/>)", line_style(i), at, y - 4);
      if (has_dots(series.mark))
        write(R"(<path {} d="M{:.0f} {:.0f}h.01"/>)", dot_style(i), at + 12, y - 4);
    }
    if (chart_.series.size() > kMostInKey)
      entry(fmt::format("{} lines, which are too many to name", chart_.series.size()));
    return y;
  }

  const Chart& chart_;
  bool sideways_;
  Axis x_;
  Axis y_;
  double left_ = 0.0;
  double bottom_ = 0.0;
  double bubble_ = 0.0;  // the largest radius
  std::string body_;
};

}  // namespace

void pool(Series& series) {
  std::map<double, std::vector<double>> values;
  for (const Point& point : series.points) {
    if (!std::isnan(point.x + point.y)) values[point.x].push_back(point.y);
  }
  series.points.clear();
  for (const auto& [x, ys] : values) {
    const auto [least, most] = std::ranges::minmax(ys);
    series.points.push_back({x, mean_of(ys), least, most});
  }
}

std::string svg_of(const Chart& chart, const std::string& id) {
  return chart.panels.empty() ? Drawing(chart).svg(id) : panels_svg(chart);
}

}  // namespace gpufish::report
