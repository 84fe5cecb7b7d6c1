// Dates as databases and spreadsheets export them. Times are read as written, whatever their zone.
#pragma once

#include <array>
#include <compare>
#include <string>
#include <string_view>

#include "host/input/files.hpp"

namespace gpufish {

inline constexpr double kYearInDays = 365.25;

struct Moment {
  int year = 0;
  int month = 0;  // 0, and the day too, if only the year is known
  int day = 0;
  int millisecond = 0;  // of the day

  auto operator<=>(const Moment&) const = default;
};

// Days since 1970, whatever the time of day. A bare year counts from its middle.
double day_number(const Moment& moment);
Moment moment_of_day(double days);

// The order of a date such as 4/7/2009 is known only once the whole column has been read.
class DateColumn {
 public:
  explicit DateColumn(const TextFile& file, bool takes_bare_years = false);

  // Refuses what is no date. The result means nothing until it has been through `settled`.
  Moment read(std::string_view text, int line);
  // Call it after the last `read`. It refuses a column that could be in either order.
  void decide();
  Moment settled(const Moment& read) const;

 private:
  enum Order { kMonthFirst, kDayFirst, kYearFirst, kOrders };

  struct Witness {
    std::string text;
    int line = 0;
  };

  static Moment in_order(const Moment& read, int order);
  Moment read_number(std::string_view text, int line);
  void narrow_orders(const Moment& read, std::string_view text, int line);
  [[noreturn]] void refuse(std::string_view text, int line) const;

  const TextFile& file_;
  bool takes_bare_years_;
  int order_ = kOrders;
  std::array<Witness, kOrders> against_;  // the first date that cannot be in each order
  Witness doubtful_;                      // the first that would differ between them
  bool has_short_years_ = false;
  int first_text_line_ = 0;
  Witness first_serial_;
  std::string last_day_text_;
  Moment last_day_;
};

}  // namespace gpufish
