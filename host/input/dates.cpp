#include "host/input/dates.hpp"

#include <chrono>

namespace gpufish {
namespace {

// Stream-based parsers take longer over a file of records than a thousand fits do.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  int digits() const { return digits_; }

  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool take_spaces() {
    const bool some = take(' ');
    while (take(' ')) {
    }
    return some;
  }

  bool take_number(int& value, int fewest, int most) {
    int number = 0;
    int count = 0;
    for (; count < most && count < std::ssize(rest_) && rest_[count] >= '0' && rest_[count] <= '9';
         ++count) {
      number = 10 * number + (rest_[count] - '0');
    }
    rest_.remove_prefix(count);
    value = number;
    digits_ = count;
    return count >= fewest;
  }

 private:
  std::string_view rest_;
  int digits_ = 0;
};

bool scan_date(Scanner& in, Moment& moment) {
  int first = 0;
  if (!in.take_number(first, 1, 4)) return false;
  if (in.digits() == 4) {
    moment.year = first;
    const char separator = in.take('-') ? '-' : '/';
    return (separator == '-' || in.take('/')) && in.take_number(moment.month, 1, 2) &&
           in.take(separator) && in.take_number(moment.day, 1, 2);
  }
  moment.month = first;
  return in.digits() <= 2 && in.take('/') && in.take_number(moment.day, 1, 2) && in.take('/') &&
         in.take_number(moment.year, 4, 4);
}

bool scan_time(Scanner& in, Moment& moment) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  int fraction = 0;
  if (!in.take_number(hour, 1, 2) || !in.take(':') || !in.take_number(minute, 2, 2)) return false;
  if (in.take(':') && !in.take_number(second, 2, 2)) return false;
  if (in.take('.')) {
    if (!in.take_number(fraction, 1, 9)) return false;
    for (int digits = in.digits(); digits < 9; ++digits) fraction *= 10;
  }
  in.take_spaces();
  const bool afternoon = in.take('P') || in.take('p');
  if (afternoon || in.take('A') || in.take('a')) {
    if (!(in.take('M') || in.take('m')) || hour > 12) return false;
    hour = hour % 12 + (afternoon ? 12 : 0);
  } else {
    in.take('Z');
  }
  moment.millisecond = ((hour * 60 + minute) * 60 + second) * 1000 + fraction / 1'000'000;
  return hour < 24 && minute < 60 && second < 60;
}

}  // namespace

double day_number(const Moment& moment) {
  const std::chrono::sys_days day = std::chrono::year(moment.year) / moment.month / moment.day;
  return static_cast<double>(day.time_since_epoch().count());
}

[[gnu::flatten]] std::optional<Moment> parse_moment(std::string_view text) {
  Scanner in(text);
  Moment moment;
  if (!scan_date(in, moment)) return std::nullopt;
  if ((in.take('T') || in.take_spaces()) && !scan_time(in, moment)) return std::nullopt;
  const auto date = std::chrono::year(moment.year) / moment.month / moment.day;
  if (!in.done() || !date.ok()) return std::nullopt;
  return moment;
}

}  // namespace gpufish
