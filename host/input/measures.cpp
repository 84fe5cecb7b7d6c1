#include "host/input/measures.hpp"

#include <cmath>

#include "host/input/limits.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

// Like 1.063.
bool has_point_before_three(std::string_view text) {
  return text.size() == 5 && text[1] == '.' && text[0] >= '1' && text[0] <= '9' &&
         text.find_first_not_of("0123456789", 2) == std::string_view::npos;
}

}  // namespace

LengthColumn::LengthColumn(RecordRows& rows, std::size_t column)
    : rows_(rows), column_(column), unit_(rows.reading().length_unit) {
  for (const std::string_view own : {unit_in_title(rows.title(column)), rows.unit_under(column)}) {
    if (!own.empty() && !unit_.empty() && own != unit_) {
      rows.faults().add(fmt::format(
          "{}: the column {} is in {}, and so not in the {} {}",
          place_name(rows.file().name, rows.line()), shown(rows.title(column)), own,
          rows.reading().length_unit.empty() ? "unit of its name," : "--length-unit", unit_));
    }
    if (!own.empty()) unit_ = own;
  }
  for (const auto& [name, mm] : {std::pair{"cm", 10.0}, {"in", 25.4}, {"m", 1000.0}}) {
    if (unit_ == name) scale_ = mm;
  }
}

// No fish is 1.063 mm long. Among metres, though, there would be others such as 0.95 or 1.2.
bool LengthColumn::point_marks_thousands() {
  if (point_marks_thousands_) return *point_marks_thousands_;
  bool thousands = true;
  for (CsvReader row = rows_.from_the_top(); thousands && row.next_readable();) {
    const double value = parse_number(row[column_]).value_or(0.0);
    thousands = value <= 0.0 || value >= 10.0 || has_point_before_three(row[column_]);
  }
  if (thousands) {
    rows_.reading().warn(fmt::format(
        "{}: the point in lengths such as {} is taken to mark thousands; --decimal point would not",
        place_name(rows_.file().name, rows_.line()), shown(rows_.row()[column_])));
  }
  return *(point_marks_thousands_ = thousands);
}

double LengthColumn::millimetres(std::string_view text) {
  double length = rows_.row().number(column_).value_or(0.0);
  if (scale_ == 1.0 && has_point_before_three(text) && rows_.reading().decimal.empty() &&
      point_marks_thousands())
    return std::round(1000.0 * length);
  if (scale_ > 1.0) length = std::round(length * scale_ * 1e6) / 1e6;  // so 15.3 cm is just 153 mm
  if (length > 0.0 && length <= limits::kLengthMm) return length;
  refuse_row("bad length", rows_.file().name, rows_.line(),
             "bad length {}: expected a number above 0, and at most {} mm", shown(text),
             limits::kLengthMm);
}

bool LengthColumn::read(double& length) {
  const std::string_view text = rows_.cell(column_);
  // Most are short whole numbers of millimetres.
  int whole = scale_ == 1.0 && text.size() <= 4 ? 0 : -1;
  for (std::size_t i = 0; whole >= 0 && i < text.size(); ++i)
    whole = text[i] >= '0' && text[i] <= '9' ? 10 * whole + (text[i] - '0') : -1;
  length = whole > 0 ? whole : kMissing;
  return whole > 0 || text.empty() || rows_.attempt(column_, [&] { length = millimetres(text); });
}

WhenColumns::WhenColumns(RecordRows& rows, std::string_view name)
    : rows_(rows), dates_(rows.file(), true) {
  const auto& own = rows.reading().columns;
  const bool may_use_year = name == "date" && rows.has("year");
  if (!may_use_year || own.contains("date") || (rows.has("date") && !own.contains("year")))
    date_ = rows.need(name);
  if (!may_use_year || (date_ && !own.contains("year"))) return;
  year_ = rows.take("year");
  month_ = rows.take("month");
  if (month_) day_ = rows.take("day");
}

std::string WhenColumns::joined_parts() {
  const auto part = [&](const std::optional<std::size_t>& column) {
    return std::string(without_zero_fraction(column ? rows_.cell(*column) : ""));
  };
  if (part(year_).empty() || part(month_).empty()) return part(year_);
  if (part(day_).empty() && first_without_day_ == 0) first_without_day_ = rows_.line();
  return part(year_) + "-" + part(month_) + "-" + (part(day_).empty() ? "15" : part(day_));
}

bool WhenColumns::read(std::optional<Moment>& moment) {
  moment.reset();
  const std::string_view text = date_ ? rows_.cell(*date_) : std::string_view();
  if (!text.empty())
    return rows_.attempt(*date_, [&] { moment = dates_.read(text, rows_.line()); });
  if (!year_) return true;
  const std::string joined = joined_parts();
  return joined.empty() || rows_.attempt(*year_, [&] {
    if (without_zero_fraction(rows_.cell(*year_)).size() != 4) {
      refuse_row("bad year", rows_.file().name, rows_.line(), "bad year {}: expected four digits",
                 shown(rows_.cell(*year_)));
    }
    moment = dates_.read(joined, rows_.line());
  });
}

void WhenColumns::decide() {
  if (first_without_day_ > 0) {
    rows_.reading().warn(place_name(rows_.file().name, first_without_day_) +
                         ": a date with no day is taken as the 15th of its month");
  }
  try {
    dates_.decide();
  } catch (const InputError& ambiguity) {
    rows_.faults().add(ambiguity.what());
  }
}

}  // namespace gpufish
