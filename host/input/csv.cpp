#include "host/input/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

const char* find_byte(const char* from, const char* to, char byte) {
  const void* found = std::memchr(from, byte, to - from);
  return found != nullptr ? static_cast<const char*>(found) : to;
}

// Fields are too short for memchr to pay, so eight bytes are tested in one word.
const char* field_end(const char* from, const char* to, char separator) {
  constexpr std::uint64_t kOnes = 0x0101010101010101U;
  for (; std::endian::native == std::endian::little && to - from >= 8; from += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, from, 8);
    word ^= kOnes * static_cast<unsigned char>(separator);
    const std::uint64_t zero_bytes = (word - kOnes) & ~word & (kOnes << 7);
    if (zero_bytes != 0) return from + std::countr_zero(zero_bytes) / 8;
  }
  return std::find(from, to, separator);
}

char commonest_separator(std::string_view text) {
  const std::size_t first = std::min(text.find_first_not_of(" \r\n"), text.size());
  const std::string_view line = text.substr(first, text.find('\n', first) - first);
  char best = ',';
  for (const char other : {';', '\t'}) {
    if (std::ranges::count(line, other) > std::ranges::count(line, best)) best = other;
  }
  return best;
}

}  // namespace

CsvReader::CsvReader(const TextFile& file)
    : file_(file),
      at_(file.text.data()),
      end_(at_ + file.text.size()),
      separator_(commonest_separator(file.text)) {
  if (!read_row()) refuse_at(file.name, 1, "the file is empty");
  header_line_ = line_;
  while (fields_.back().empty()) fields_.pop_back();
  header_.assign(fields_.begin(), fields_.end());
}

std::optional<std::size_t> CsvReader::find_column(
    const std::vector<std::string_view>& names) const {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < header_.size(); ++i) {
    const std::string title = folded(header_[i]);
    if (std::ranges::none_of(names, [&](auto name) { return folded(name) == title; })) continue;
    if (found) {
      refuse_at(file_.name, header_line_, "columns {} and {} mean the same thing; rename one",
                shown(header_[*found]), shown(header_[i]));
    }
    found = i;
  }
  return found;
}

std::size_t CsvReader::column(std::string_view what,
                              const std::vector<std::string_view>& names) const {
  if (const auto found = find_column(names)) return *found;
  refuse_at(file_.name, header_line_, "missing column: the header has no {} column (named {})",
            what, fmt::join(names, " or "));
}

bool CsvReader::next() {
  if (!read_row()) return false;
  while (fields_.size() > header_.size() && fields_.back().empty()) fields_.pop_back();
  if (fields_.size() != header_.size()) {
    refuse_at(file_.name, line_, "the row has {} fields, but the header has {}", fields_.size(),
              header_.size());
  }
  return true;
}

std::optional<double> CsvReader::number(std::size_t column) const {
  const std::string_view field = fields_[column];
  const std::size_t comma = separator_ == ',' ? std::string_view::npos : field.find(',');
  // "1,234" could as well be a thousands separator.
  if (comma == std::string_view::npos || field.size() - comma == 4) return parse_number(field);
  std::string pointed(field);
  pointed[comma] = '.';
  return parse_number(pointed);
}

double CsvReader::within(std::size_t column, double lowest, double highest) const {
  const auto value = number(column);
  if (value && *value >= lowest && *value <= highest) return *value;
  refuse_at(file_.name, line_, "{}: {} is not a number from {:g} to {:g}",
            printable(header_[column]), shown(fields_[column]), lowest, highest);
}

double CsvReader::whole(std::size_t column, double lowest, double highest) const {
  const double value = within(column, lowest, highest);
  if (value == std::floor(value)) return value;
  refuse_at(file_.name, line_, "{}: {} is not a whole number", printable(header_[column]), value);
}

[[gnu::flatten]] bool CsvReader::read_row() {
  while (at_ < end_) {
    fields_.clear();
    line_ = next_line_++;
    bool empty = true;
    for (const char* line_end = find_byte(at_, end_, '\n');; ++at_) {
      while (at_ < line_end && *at_ == ' ') ++at_;
      if (at_ < line_end && *at_ == '"') {
        fields_.push_back(trimmed(read_quoted()));
        if (at_ > line_end) line_end = find_byte(at_, end_, '\n');
      } else {
        const char* start = std::exchange(at_, field_end(at_, line_end, separator_));
        fields_.push_back(trimmed({start, at_}));
      }
      empty = empty && fields_.back().empty();
      if (at_ == line_end) break;
    }
    if (at_ < end_) ++at_;
    if (!empty) return true;
  }
  return false;
}

[[gnu::noinline]] std::string_view CsvReader::read_quoted() {
  const char* start = ++at_;
  bool escaped = false;
  for (;; at_ += 2, escaped = true) {
    at_ = find_byte(at_, end_, '"');
    if (at_ == end_) refuse_at(file_.name, line_, "a quoted field is never closed");
    if (at_ + 1 == end_ || at_[1] != '"') break;
  }
  std::string_view field(start, at_++);
  next_line_ += static_cast<int>(std::ranges::count(field, '\n'));
  while (at_ < end_ && (*at_ == ' ' || *at_ == '\r')) ++at_;
  if (at_ < end_ && *at_ != separator_ && *at_ != '\n') {
    refuse_at(file_.name, line_, "text follows the closing quote of {}", shown(field));
  }
  if (!escaped) return field;
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t i = 0; i < field.size(); i += field[i] == '"' ? 2 : 1) plain += field[i];
  return plain;
}

}  // namespace gpufish
