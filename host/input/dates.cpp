#include "host/input/dates.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

constexpr std::string_view kBadDate = "bad date";
constexpr std::array<std::string_view, 3> kOrderNames{"mdy", "dmy", "ymd"};
constexpr std::array<std::string_view, 19> kMonthsAndDays{
    "january",   "february",  "march",   "april",    "may",      "june",   "july",
    "august",    "september", "october", "november", "december", "monday", "tuesday",
    "wednesday", "thursday",  "friday",  "saturday", "sunday"};

// Stream-based parsers take longer over a file of records than a thousand fits do.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  std::size_t left() const { return rest_.size(); }

  bool take(char c) {
    if (rest_.empty() || rest_[0] != c) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool take_spaces() {
    const bool some = take(' ');
    while (take(' ')) {
    }
    return some;
  }

  // Returns how many digits there were.
  int take_number(int& value, int most) {
    int number = 0;
    int count = 0;
    most = std::min(most, static_cast<int>(rest_.size()));
    for (; count < most && static_cast<unsigned>(rest_[count] - '0') < 10; ++count)
      number = 10 * number + (rest_[count] - '0');
    rest_.remove_prefix(count);
    value = number;
    return count;
  }

  // Takes "am" or "pm" in either case, and returns its hours; or else -1.
  int take_half_day() {
    if (rest_.size() < 2 || (rest_[1] | 0x20) != 'm') return -1;
    const int letter = rest_[0] | 0x20;
    if ((letter != 'a' && letter != 'p') || (rest_.size() > 2 && rest_[2] >= 'A')) return -1;
    rest_.remove_prefix(2);
    return letter == 'p' ? 12 : 0;
  }

  // In lower case.
  std::string take_word() {
    std::string word;
    for (; !done() && (rest_[0] | 0x20) >= 'a' && (rest_[0] | 0x20) <= 'z'; rest_.remove_prefix(1))
      word += static_cast<char>(rest_[0] | 0x20);
    return word;
  }

  // One of - / . or else a space, or 0 if there is nothing between two fields.
  char take_separator() {
    for (const char c : {'/', '-', '.'}) {
      if (!take(c)) continue;
      take_spaces();
      return c;
    }
    const bool comma = take(',');
    return take_spaces() || comma ? ' ' : '\0';
  }

 private:
  std::string_view rest_;
};

struct DateField {
  int value = 0;
  int digits = 0;  // 0 for a name
};

bool scan_field(Scanner& in, DateField& field, int most) {
  field.digits = in.take_number(field.value, most);
  if (field.digits > 0) return true;
  const std::string word = in.take_word();
  const auto name =
      std::ranges::find_if(kMonthsAndDays, [&](auto x) { return x.starts_with(word); });
  field.value = static_cast<int>(name - kMonthsAndDays.begin()) + 1;
  return word.size() >= 3 && name != kMonthsAndDays.end();
}

// As POSIX has it.
int full_year(int year) { return year + (year < 69 ? 2000 : 1900); }

// Where the order is open, the year is stored as -1 - the last field, and the month and day are the
// first two. Four-digit years so stay apart from the others.
bool scan_date(Scanner& in, Moment& moment, bool& short_year) {
  std::array<DateField, 3> x;
  if (!scan_field(in, x[0], 8)) return false;
  if (x[0].digits == 8) {
    moment = {x[0].value / 10'000, x[0].value / 100 % 100, x[0].value % 100};
    return true;
  }
  if (x[0].digits == 0 && x[0].value > 12 && (in.take_separator() == 0 || !scan_field(in, x[0], 4)))
    return false;
  const char first = in.take_separator();
  if (!scan_field(in, x[1], 2)) return false;
  const char second = in.take_separator();
  x[2].digits = in.take_number(x[2].value, x[0].digits == 4 ? 2 : 4);
  const bool named = x[0].digits == 0 || x[1].digits == 0;
  if (x[2].digits == 0 || (!named && (first == 0 || first != second))) return false;
  if (x[0].digits == 4) {
    moment = {x[0].value, x[1].value, x[2].value};
    return true;
  }
  short_year = x[2].digits != 4;
  if (x[0].digits > 2 || (short_year ? x[2].digits != 2 : x[2].value < 1000)) return false;
  const int year = short_year ? full_year(x[2].value) : x[2].value;
  moment = {named ? year : -1 - x[2].value, x[0].value, x[1].value};
  if (x[1].digits == 0) std::swap(moment.month, moment.day);
  return x[0].digits > 0 || x[1].digits > 0;
}

bool scan_time(Scanner& in, Moment& moment) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  int fraction = 0;
  if (in.take_number(hour, 2) == 0 || !in.take(':') || in.take_number(minute, 2) != 2) return false;
  if (in.take(':') && in.take_number(second, 2) != 2) return false;
  if (in.take('.') || in.take(',')) {
    const int digits = in.take_number(fraction, 3);
    if (digits == 0) return false;
    fraction *= digits == 3 ? 1 : (digits == 2 ? 10 : 100);
    int finer = 0;
    in.take_number(finer, 6);
  }
  in.take_spaces();
  if (!in.done()) {
    if (const int half_day = in.take_half_day(); half_day >= 0) {
      if (hour > 12) return false;
      hour = hour % 12 + half_day;
    } else if (const std::string word = in.take_word();
               word.size() > 4 || (word.size() < 3 && !word.empty() && word != "z")) {
      return false;  // no time zone
    }
    in.take_spaces();
    int offset = 0;
    if ((in.take('+') || in.take('-')) && in.take_number(offset, 4) > 0 && in.take(':'))
      in.take_number(offset, 2);
  }
  moment.millisecond = ((hour * 60 + minute) * 60 + second) * 1000 + fraction;
  return hour < 24 && minute < 60 && second < 60;
}

// What follows the date: a time, or nothing.
bool scan_rest(Scanner in, Moment& moment) {
  const bool timed = in.take_spaces() || in.take('T') || in.take(':') || in.take_separator() == ' ';
  return (!timed || scan_time(in, moment)) && in.done();
}

bool is_real(const Moment& moment) {
  return moment.year >= 1000 && moment.month <= 12 && moment.day <= 31 &&
         (std::chrono::year(moment.year) / moment.month / moment.day).ok();
}

}  // namespace

double day_number(const Moment& moment) {
  if (moment.month == 0) return day_number({moment.year, 7, 1});
  const std::chrono::sys_days day = std::chrono::year(moment.year) / moment.month / moment.day;
  return static_cast<double>(day.time_since_epoch().count());
}

Moment moment_of_day(double days) {
  const std::chrono::sys_time<std::chrono::milliseconds> time(
      std::chrono::milliseconds(std::llround(days * 86'400'000.0)));
  const auto midnight = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(midnight);
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day())),
          static_cast<int>((time - midnight).count())};
}

DateColumn::DateColumn(const TextFile& file, bool takes_bare_years)
    : file_(file),
      takes_bare_years_(takes_bare_years),
      order_(static_cast<int>(std::ranges::find(kOrderNames, file.reading->date_order) -
                              kOrderNames.begin())) {}

Moment DateColumn::in_order(const Moment& read, int order) {
  const int last = -1 - read.year;
  if (order == kYearFirst) return {full_year(read.month), read.day, last, read.millisecond};
  const int year = last < 100 ? full_year(last) : last;
  return order == kMonthFirst ? Moment{year, read.month, read.day, read.millisecond}
                              : Moment{year, read.day, read.month, read.millisecond};
}

void DateColumn::refuse(std::string_view text, int line) const {
  refuse_row(kBadDate, file_.name, line, "bad date {}: {}", shown(text),
             order_ != kOrders
                 ? "it is no real date, or not in the order of --date-order"
                 : "expected a real date such as 2009-04-17, 4/17/2009 or 17 Apr 2009");
}

// A spreadsheet that turns only some of a column into numbers has often swapped their days and
// months, so the two kinds may not be mixed.
[[gnu::noinline]] Moment DateColumn::read_number(std::string_view text, int line) {
  constexpr double kSerialOf1970 = 25'569.0;
  std::string plain(text);
  std::ranges::replace(plain, ',', '.');
  const double number = parse_number(plain).value_or(0.0);
  const bool whole = number == std::floor(number);
  if (takes_bare_years_ && whole && number >= 1800 && number <= 2200)
    return {static_cast<int>(number)};
  if (whole && text.size() == 10 && text.ends_with(".0")) return read(text.substr(0, 8), line);
  if (number < 10'000 || number >= 73'051) refuse(text, line);  // 1927 to 2099
  if (first_text_line_ > 0) {
    refuse_row(kBadDate, file_.name, line,
               "bad date {}: this is a number, but the date on line {} is not; format the whole "
               "column as dates, and check their days and months",
               shown(text), first_text_line_);
  }
  const Moment moment = moment_of_day(number - kSerialOf1970);
  if (first_serial_.line == 0) {
    first_serial_ = {
        fmt::format("{} is {}-{:02}-{:02}", shown(text), moment.year, moment.month, moment.day),
        line};
  }
  return moment;
}

void DateColumn::narrow_orders(const Moment& read, std::string_view text, int line) {
  std::array<bool, kOrders> real{};
  bool possible = false;
  for (int order = 0; order < kOrders; ++order) {
    real[order] = against_[order].line == 0 && is_real(in_order(read, order));
    possible = possible || real[order];
  }
  for (int order = 0; order < kOrders; ++order) {
    if (possible && !real[order] && against_[order].line == 0)
      against_[order] = {std::string(text), line};
    if (possible || !is_real(in_order(read, order))) continue;
    refuse_row(kBadDate, file_.name, line, "bad date {}: its order is not that of {} on line {}",
               shown(text), shown(against_[order].text), against_[order].line);
  }
  if (!possible) refuse(text, line);
}

[[gnu::flatten]] Moment DateColumn::read(std::string_view text, int line) {
  // Rows of one day come together.
  Moment moment = last_day_;
  if (!last_day_text_.empty() && text.starts_with(last_day_text_) &&
      scan_rest(Scanner(text.substr(last_day_text_.size())), moment))
    return moment;
  Scanner in(text);
  bool short_year = false;
  if (!scan_date(in, moment, short_year)) return read_number(text, line);
  const Moment day = moment;
  if (!scan_rest(in, moment)) return read_number(text, line);
  if (first_serial_.line > 0) {
    refuse_row(kBadDate, file_.name, line,
               "bad date {}: the date on line {} is a number, but this is not; format the whole "
               "column as dates, and check their days and months",
               shown(text), first_serial_.line);
  }
  if (moment.year >= 0 || order_ != kOrders) {
    if (!is_real(settled(moment))) refuse(text, line);
  } else {
    narrow_orders(moment, text, line);
    if (doubtful_.line == 0 && (moment.month != moment.day || short_year))
      doubtful_ = {std::string(text), line};
  }
  has_short_years_ = has_short_years_ || short_year;
  if (first_text_line_ == 0) first_text_line_ = line;
  last_day_ = day;
  last_day_text_ = text.substr(0, text.size() - in.left());
  return moment;
}

void DateColumn::decide() {
  if (first_serial_.line > 0) {
    file_.reading->warn(
        fmt::format("{}: the dates are numbers, and are taken as a spreadsheet's days, so {}",
                    place_name(file_.name, first_serial_.line), first_serial_.text));
  }
  if (has_short_years_)
    file_.reading->warn(file_.name + ": years of two digits are taken as 1969 to 2068");
  if (order_ != kOrders) return;
  std::vector<std::string> open;
  for (int order = kOrders - 1; order >= 0; --order) {
    if (against_[order].line > 0) continue;
    order_ = order;
    open.insert(open.begin(), std::string(kOrderNames[order]));
  }
  if (open.size() < 2 || doubtful_.line == 0) return;
  refuse_at(file_.name, doubtful_.line,
            "the date {} is ambiguous, and no other date settles its order; give --date-order with "
            "one of {}",
            shown(doubtful_.text), listed(open));
}

Moment DateColumn::settled(const Moment& read) const {
  return read.year >= 0 ? read : in_order(read, order_);
}

}  // namespace gpufish
