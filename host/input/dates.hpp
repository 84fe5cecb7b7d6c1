// Dates as capture databases export them. Times are read as written, with no time zone.
#pragma once

#include <compare>
#include <optional>
#include <string_view>

namespace gpufish {

struct Moment {
  int year = 0;
  int month = 0;
  int day = 0;
  int millisecond = 0;  // of the day

  auto operator<=>(const Moment&) const = default;
};

// Days since 1970, whatever the time of day.
double day_number(const Moment& moment);

// 2009-04-17 or 4/17/2009, with an optional time such as 17:15 or 5:15:00.000 PM.
std::optional<Moment> parse_moment(std::string_view text);

}  // namespace gpufish
