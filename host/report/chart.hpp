// What a figure shows, apart from how it is drawn.
#pragma once

#include <string>
#include <vector>

#include "models/core/number.hpp"

namespace gpufish::report {

struct Point {
  double x = kMissing;
  double y = kMissing;  // a missing one breaks a line
  double lower = kMissing;
  double upper = kMissing;
  double size = kMissing;  // of a bubble, in standard deviations; or a share
};

// An interval is a band around a line, and a bar through a dot.
enum class Mark { kLine, kDashes, kDots, kJoinedDots, kBubbles, kShares };

struct Series {
  std::string name;  // for the key; may be empty
  Mark mark = Mark::kLine;
  std::vector<Point> points;
};

// Leaves one point for each x: the mean of those there, with their range.
void pool(Series& series);

// One of many small figures that share their axes.
struct Panel {
  std::string name;
  std::vector<Point> observed;
  std::vector<Point> predicted;
};

struct Chart {
  std::string name;  // for its file
  std::string title;
  std::string x_label;
  std::string y_label;
  std::string note;
  std::vector<Series> series;
  // Names for x = 0, 1, ... They are written down the side, so y then runs across the page.
  std::vector<std::string> categories;
  double rule = kMissing;  // a value of y to compare with
  bool from_zero = false;
  double x_rule = kMissing;
  std::vector<Panel> panels;  // in place of series
};

// One standalone SVG element. `id` must differ from that of any other on the same page.
std::string svg_of(const Chart& chart, const std::string& id);

}  // namespace gpufish::report
