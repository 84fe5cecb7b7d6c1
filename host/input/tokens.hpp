// ADMB's input form: tokens split by white space, with comments from # to the end of the line.
#pragma once

#include <string_view>
#include <vector>

#include "host/input/error.hpp"
#include "host/input/files.hpp"
#include "host/input/text.hpp"

namespace gpufish {

class TokenReader {
 public:
  static constexpr double kAny = 1e100;

  explicit TokenReader(const TextFile& file);

  const std::string& file() const { return file_.name; }
  bool done() const { return next_.text.empty(); }
  std::string_view peek() const { return next_.text; }
  // Of the token read last, and of the one to come.
  int line() const { return line_; }
  int next_line() const { return next_.line; }

  // `what` names the field in messages.
  std::string_view word(std::string_view what);
  double number(std::string_view what, double lowest = -kAny, double highest = kAny);
  int integer(std::string_view what, int lowest, int highest);
  // Above 0.
  double positive(std::string_view what, double highest = kAny);
  std::vector<double> numbers(std::string_view what, int count, double lowest = -kAny,
                              double highest = kAny);
  // Reads the file that the next word names, from this file's folder.
  const TextFile& named_file(std::string_view what, InputFiles& inputs);
  int remaining() const;
  void expect_end() const;

  // Appends one row of a table to `values`, and the line of each value to `lines`.
  void row(std::string_view what, int count, double lowest, double highest,
           std::vector<double>& values, std::vector<int>& lines);
  // Other lists that files tend to keep on a line. `what` is a plural. A count below 1 reads
  // nothing.
  std::vector<double> row(std::string_view what, int count, double lowest = -kAny,
                          double highest = kAny);
  std::vector<double> positives(std::string_view what, int count);
  std::vector<int> integers(std::string_view what, int count, int lowest, int highest);
  std::vector<int> rising(std::string_view what, int count, int lowest, int highest);
  // None below 0, and not all 0.
  std::vector<double> composition(std::string_view what, int count);
  // For a fault in a row that `row` has read. An earlier row of the wrong length takes the blame.
  [[noreturn]] void refuse_row(int line, const std::string& cause) const;
  void mark(double expected);
  // Reads the end mark, and refuses anything after it.
  void end_mark(double expected);

  template <class... Arguments>
  [[noreturn]] void refuse(fmt::format_string<Arguments...> cause, Arguments&&... arguments) const {
    const std::string text = fmt::format(cause, std::forward<Arguments>(arguments)...);
    if (is_odd_line_likely_cause_) refuse_out_of_step(text);
    refuse_at(file_.name, line_, "{}", text);
  }

 private:
  struct Token {
    std::string_view text;
    int line = 1;
  };

  void advance();
  void begin_row(std::string_view what, int count);
  [[noreturn]] void refuse_out_of_step(const std::string& cause) const { refuse_row(line_, cause); }

  const TextFile& file_;
  std::size_t at_ = 0;
  Token next_;
  int line_ = 0;
  // Line breaks mean nothing, so a value too few shows only at the end. But most files have a row
  // to a line, and the first line that differs is then the likely cause.
  int whole_rows_ = 0;
  int wrapped_rows_ = 0;
  int odd_line_ = 0;
  bool is_odd_line_likely_cause_ = false;
  std::string odd_row_;
};

// Whether it is an ADMB run file that holds only so many names.
bool names_files(const TextFile& file, int count);

}  // namespace gpufish
