// LSMR's data: effort and counts by gear, step and length class.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "models/at_length/classes.hpp"

namespace gpufish::lsmr {

// In the stepwise form the catch is that of unmarked fish, and marks are not fitted.
enum Series { kCatch, kRecaptures, kMarks };
inline int series_count(bool stepwise) { return stepwise ? 2 : 3; }
// Its place among a replicate's data.
inline int datum_of(int series, int cell, bool stepwise) {
  return cell * series_count(stepwise) + series;
}

// By Series.
using Counts = std::array<double, 3>;

struct Tables {
  int first_year = 0;
  int years = 0;
  int steps_per_year = 1;
  LengthClasses classes;
  std::vector<std::string> gear_names;
  std::vector<double> effort;  // [gear][step]
  std::vector<Counts> counts;  // [gear][step][class]; the catch is that of all fish
  // Beside the counts, for unmarked fish and for recaptures; empty if no fish was removed.
  std::vector<std::array<double, 2>> removed;
  // The parametric simulator draws the three series apart, so they need not add up.
  bool drawn_apart = false;

  int gears() const { return static_cast<int>(gear_names.size()); }
  int steps() const { return years * steps_per_year; }
  int last_year() const { return first_year + years - 1; }
  int visit(int gear, int step) const { return gear * steps() + step; }
  int cell(int gear, int step, int j) const { return visit(gear, step) * classes.count + j; }
  bool sampled(int gear, int step) const { return effort[visit(gear, step)] > 0.0; }
  int year_of(int step) const { return first_year + step / steps_per_year; }
  // As "1989", or "1989.25" for its second quarter.
  std::string time_of(int step) const;

  // Makes room for effort and counts of zero.
  void clear();
  // It is for tables from a file, which have no removals.
  Tables through(int year) const;
  // As the model takes them. Each cell leans a little on the share of its gear and step, which so
  // serves where nothing was caught.
  std::vector<double> shares_removed() const;

  // By gear and step, the first class that is tagged. Those whose lower edge is above
  // `tagged_above` always are.
  std::vector<int> first_tagged(double tagged_above) const;

  // To and from the order of the model's data.
  std::vector<double> data(bool stepwise) const;
  Tables with_data(const std::vector<double>& data, bool stepwise, double tagged_above) const;
};

}  // namespace gpufish::lsmr
