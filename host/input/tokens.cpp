#include "host/input/tokens.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/text.hpp"

namespace gpufish {

TokenReader::TokenReader(const TextFile& file) : file_(file) {
  advance();
  line_ = 0;
}

void TokenReader::advance() {
  const std::string_view text = file_.text;
  line_ = next_.line;
  while (at_ < text.size() && (is_space(text[at_]) || text[at_] == '#')) {
    if (text[at_] == '#') {
      at_ = std::min(text.find('\n', at_), text.size());
    } else if (text[at_++] == '\n') {
      ++next_.line;
    }
  }
  const std::size_t start = at_;
  while (at_ < text.size() && !is_space(text[at_]) && text[at_] != '#') ++at_;
  next_.text = text.substr(start, at_ - start);
}

void TokenReader::refuse_row(int line, const std::string& cause) const {
  if (odd_line_ == 0) refuse_at(file_.name, std::max(line, 1), "{}", cause);
  refuse_at(file_.name, odd_line_, "{}; so {} (line {})", odd_row_, cause, line);
}

std::string_view TokenReader::word(std::string_view what) {
  if (done()) refuse_out_of_step(fmt::format("the file is too short: it ends at {}", what));
  const std::string_view text = next_.text;
  if (file_.reading->echo) file_.reading->echo(place_name(file_.name, next_.line), what, text);
  advance();
  return text;
}

double TokenReader::number(std::string_view what, double lowest, double highest) {
  const std::string_view text = word(what);
  const auto value = parse_number(text);
  if (!value) refuse("{}: {} is not a number", what, shown(text));
  if (*value < lowest || *value > highest) {
    refuse("{}: {} is not between {:g} and {:g}", what, text, lowest, highest);
  }
  return *value;
}

int TokenReader::integer(std::string_view what, int lowest, int highest) {
  const double value = number(what, lowest, highest);
  if (value != std::floor(value)) refuse("{}: {} is not a whole number", what, value);
  return static_cast<int>(value);
}

double TokenReader::positive(std::string_view what, double highest) {
  const double value = number(what, -kAny, highest);
  if (value <= 0.0) refuse("{}: {} is not above 0", what, value);
  return value;
}

std::vector<double> TokenReader::numbers(std::string_view what, int count, double lowest,
                                         double highest) {
  std::vector<double> values;
  while (std::ssize(values) < count) values.push_back(number(what, lowest, highest));
  return values;
}

const TextFile& TokenReader::named_file(std::string_view what, InputFiles& inputs) {
  const std::string name(word(what));
  try {
    return inputs.read(windows_path_beside(file_.name, name));
  } catch (const InputError& error) {
    refuse("{}", error.what());
  }
}

int TokenReader::remaining() const {
  int count = 0;
  for (TokenReader ahead = *this; !ahead.done(); ahead.advance()) ++count;
  return count;
}

void TokenReader::expect_end() const {
  if (!done()) refuse_at(file_.name, next_.line, "{} follows the last field", shown(next_.text));
}

void TokenReader::begin_row(std::string_view what, int count) {
  const int first_line = next_.line;
  if (count < 1 || first_line == line_ || done()) return;
  int on_line = 0;
  TokenReader ahead = *this;
  bool ends_line = true;
  for (int i = 0; !ahead.done() && (i < count || ahead.next_.line == first_line); ++i) {
    on_line += ahead.next_.line == first_line ? 1 : 0;
    ahead.advance();
    if (i + 1 == count) ends_line = ahead.done() || ahead.next_.line != ahead.line_;
  }
  if (on_line == count) {
    ++whole_rows_;
    // Reading is in step again, so the odd line was only laid out in another way.
    if (count > 1) odd_line_ = 0;
    is_odd_line_likely_cause_ = is_odd_line_likely_cause_ && odd_line_ != 0;
    return;
  }
  if (odd_line_ != 0) return;
  const bool by_one = std::abs(on_line - count) == 1;
  if (ends_line && !by_one) {
    ++wrapped_rows_;
  } else if (by_one || whole_rows_ + wrapped_rows_ > 0) {
    odd_line_ = first_line;
    odd_row_ =
        by_one || wrapped_rows_ == 0 || on_line > count
            ? fmt::format("{} have {} values, expected {}", what, on_line, count)
            : fmt::format("{}, which are {} values, do not end with a line; this line has {}", what,
                          count, on_line);
    is_odd_line_likely_cause_ =
        (by_one && (!ends_line || on_line > 1)) || (count > 2 && whole_rows_ > 4 * wrapped_rows_);
  }
}

void TokenReader::row(std::string_view what, int count, double lowest, double highest,
                      std::vector<double>& values, std::vector<int>& lines) {
  begin_row(what, count);
  for (int i = 0; i < count; ++i) {
    values.push_back(number(what, lowest, highest));
    lines.push_back(line_);
  }
}

std::vector<double> TokenReader::row(std::string_view what, int count, double lowest,
                                     double highest) {
  begin_row(what, count);
  return numbers(what, count, lowest, highest);
}

std::vector<double> TokenReader::positives(std::string_view what, int count) {
  begin_row(what, count);
  std::vector<double> values;
  while (std::ssize(values) < count) values.push_back(positive(what));
  return values;
}

std::vector<int> TokenReader::integers(std::string_view what, int count, int lowest, int highest) {
  begin_row(what, count);
  std::vector<int> values;
  while (std::ssize(values) < count) values.push_back(integer(what, lowest, highest));
  return values;
}

std::vector<int> TokenReader::rising(std::string_view what, int count, int lowest, int highest) {
  std::vector<int> values = integers(what, count, lowest, highest);
  const auto fall = std::ranges::adjacent_find(values, std::greater_equal{});
  if (fall != values.end()) refuse("{} must rise, but {} follows {}", what, fall[1], fall[0]);
  return values;
}

std::vector<double> TokenReader::composition(std::string_view what, int count) {
  std::vector<double> values = row(what, count, 0.0);
  if (std::ranges::max(values) == 0.0) refuse("{} are all zero: the composition is empty", what);
  return values;
}

void TokenReader::mark(double expected) {
  if (done()) {
    refuse_out_of_step(fmt::format("the end mark {} is missing, or a table is short", expected));
  }
  const std::string_view text = word("the end mark");
  if (parse_number(text) != expected) {
    refuse_out_of_step(
        fmt::format("{} stands where the end mark {} should", shown(text), expected));
  }
}

void TokenReader::end_mark(double expected) {
  mark(expected);
  if (!done()) {
    refuse_at(file_.name, next_.line, "{} follows the end mark {}", shown(next_.text), expected);
  }
}

bool names_files(const TextFile& file, int count) {
  constexpr std::size_t kLongest = 1 << 16;
  if (file.text.size() > kLongest) return false;
  const TextFile quiet = file.silent();
  TokenReader in(quiet);
  if (in.remaining() != count || parse_number(in.peek())) return false;
  while (!in.done()) {
    if (in.word({}).find_first_of(",;") != std::string_view::npos) return false;
  }
  return true;
}

}  // namespace gpufish
