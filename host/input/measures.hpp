// The lengths and the dates in the rows of a table of fish.
#pragma once

#include "host/input/dates.hpp"
#include "host/input/rows.hpp"

namespace gpufish {

class LengthColumn {
 public:
  // `rows` must have begun.
  LengthColumn(RecordRows& rows, std::size_t column);

  // In mm; NaN if it is missing. False if it is bad.
  bool read(double& length);
  // Whether the option or the file gives the unit.
  bool has_stated_unit() const { return !unit_.empty(); }

 private:
  double millimetres(std::string_view text);
  bool point_marks_thousands();

  RecordRows& rows_;
  std::size_t column_;
  std::string unit_;
  double scale_ = 1.0;
  std::optional<bool> point_marks_thousands_;
};

// A column of dates, or separate ones for the year and perhaps the month and the day.
class WhenColumns {
 public:
  // `name` is "date", or that of a column with no such stand-ins.
  WhenColumns(RecordRows& rows, std::string_view name);

  // Empty if it is missing. False if it is bad. A moment means nothing until it is `settled`.
  bool read(std::optional<Moment>& moment);
  // Call it after the last row, and before `rows` finish.
  void decide();
  Moment settled(const Moment& read) const { return dates_.settled(read); }

 private:
  std::string joined_parts();

  RecordRows& rows_;
  DateColumn dates_;
  std::optional<std::size_t> date_;
  std::optional<std::size_t> year_;
  std::optional<std::size_t> month_;
  std::optional<std::size_t> day_;
  int first_without_day_ = 0;  // a line
};

}  // namespace gpufish
