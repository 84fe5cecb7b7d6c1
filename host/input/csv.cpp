#include "host/input/csv.hpp"

#include <fmt/ranges.h>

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

HeaderLine judged(std::string_view line, HeaderLine header,
                  const std::vector<std::string>& landmarks) {
  for (std::size_t end = 0; end != std::string_view::npos; line.remove_prefix(end + 1)) {
    end = line.find(header.separator);
    ++header.fields;
    header.landmarks += std::ranges::binary_search(landmarks, folded(line.substr(0, end))) ? 1 : 0;
  }
  return header;
}

}  // namespace

HeaderLine find_header(std::string_view text, const std::vector<std::string_view>& landmarks) {
  constexpr int kMostLines = 60;
  constexpr std::size_t kLongestLine = 1 << 16;
  std::vector<std::string> names(landmarks.size());
  std::ranges::transform(landmarks, names.begin(), folded);
  std::ranges::sort(names);
  HeaderLine best;
  for (HeaderLine here; here.line <= kMostLines && here.offset < text.size(); ++here.line) {
    const std::size_t length = std::min(text.find('\n', here.offset), text.size()) - here.offset;
    const std::string_view line = trimmed(text.substr(here.offset, std::min(length, kLongestLine)));
    for (const char separator : {',', ';', '\t', '|'}) {
      if (separator != ',' && line.find(separator) == std::string_view::npos) continue;
      here.separator = separator;
      const HeaderLine tried = line.empty() ? here : judged(line, here, names);
      // A comment in an ADMB file may name some columns, too.
      if (line.starts_with('#') && tried.landmarks < 3) continue;
      const bool rival =
          best.fields == 0 || (best.line == here.line && tried.landmarks == best.landmarks);
      if (tried.landmarks > best.landmarks || (rival && tried.fields > best.fields)) best = tried;
    }
    here.offset += length + 1;
  }
  return best;
}

CsvReader::CsvReader(const TextFile& file, const std::vector<std::string_view>& landmarks)
    : file_(file), at_(file.text.data()), end_(at_ + file.text.size()) {
  const HeaderLine header = find_header(file.text, landmarks);
  at_ += header.offset;
  next_line_ = header.line;
  separator_ = header.separator;
  if (!read_row()) refuse_at(file.name, 1, "the file is empty");
  header_line_ = line_;
  header_.assign(fields_.begin(), fields_.end());
  if (has_row_names()) header_.insert(header_.begin(), std::string());
  for (named_ = header_.size(); header_[named_ - 1].empty();) --named_;
}

// R's write.table gives them no name in the header.
bool CsvReader::has_row_names() const {
  constexpr int kRowsToJudge = 100;
  CsvReader ahead = *this;
  bool fills_the_last = false;
  try {
    for (int row = 0; row < kRowsToJudge && ahead.read_row(); ++row) {
      if (ahead.fields_.size() != header_.size() + 1) return false;
      fills_the_last = fills_the_last || !ahead.fields_.back().empty();
    }
  } catch (const RowFault&) {
    return fills_the_last;  // `next` will report it
  }
  return fills_the_last;
}

std::optional<std::size_t> CsvReader::find_column(
    const std::vector<std::string_view>& names) const {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < header_.size(); ++i) {
    const std::string title = folded(header_[i]);
    if (std::ranges::none_of(names, [&](auto name) { return folded(name) == title; })) continue;
    if (found) {
      refuse_at(
          file_.name, header_line_,
          "columns {} and {} mean the same thing; rename one, or for records choose with --columns",
          shown(header_[*found]), shown(header_[i]));
    }
    found = i;
  }
  return found;
}

std::size_t CsvReader::column(std::string_view what,
                              const std::vector<std::string_view>& names) const {
  if (const auto found = find_column(names)) return *found;
  refuse_at(file_.name, header_line_,
            "missing column: the header has no {} column (named {}); it has {}", what,
            fmt::join(names, " or "), header_list());
}

std::string CsvReader::header_list() const {
  constexpr std::size_t kMostNames = 60;
  std::string list;
  for (std::size_t i = 0; i < std::min(named_, kMostNames); ++i) {
    if (!header_[i].empty()) list.append(list.empty() ? "" : ", ").append(shown(header_[i]));
  }
  return named_ > kMostNames ? fmt::format("{} and {} more", list, named_ - kMostNames) : list;
}

bool CsvReader::next_readable() {
  for (;;) {
    try {
      return next();
    } catch (const RowFault&) {
      continue;
    }
  }
}

bool CsvReader::next() {
  if (!read_row()) return false;
  while (fields_.size() > header_.size() && fields_.back().empty()) fields_.pop_back();
  if (fields_.size() >= named_ && fields_.size() < header_.size()) fields_.resize(header_.size());
  if (fields_.size() != header_.size()) {
    refuse_row("the wrong number of fields", file_.name, line_,
               "the row has {} fields, but the header has {}", fields_.size(), header_.size());
  }
  return true;
}

std::optional<double> CsvReader::number(std::size_t column) const {
  const std::string_view field = fields_[column];
  if (!file_.reading->missing.empty() && is_missing(field, file_.reading->missing)) return {};
  const std::size_t comma = field.find(',');
  const std::string& decimal = file_.reading->decimal;
  if (comma == std::string_view::npos && decimal != "comma") {
    if (const auto value = parse_number(field)) return value;
  }
  // Thousands may also be set off by a space or an apostrophe.
  const std::size_t gap = field.find_first_of(" '");
  const std::size_t point = field.find('.');
  const bool has_point = point != std::string_view::npos;
  const bool decimal_comma = decimal.empty() ? !has_point || point < comma : decimal == "comma";
  const auto in_groups = [&](std::size_t first, char mark) {
    const std::string_view whole = field.substr(0, field.find_first_of(mark == ','   ? "."
                                                                       : mark == '.' ? ","
                                                                                     : ".,"));
    bool grouped = first >= 1 && first <= 3 && field[0] != '0' && first < whole.size() &&
                   (whole.size() - first) % 4 == 0;
    for (std::size_t i = first; grouped && i < whole.size(); ++i)
      grouped = (whole[i] == mark) == ((i - first) % 4 == 0);
    return grouped;
  };
  const bool has_gap = gap != std::string_view::npos;
  if (decimal.empty() && !has_point && !has_gap && in_groups(comma, ',')) {
    refuse_row(
        kAmbiguousComma, file_.name, line_,
        "the comma in {} could mark decimals or thousands; give --decimal comma or --decimal point",
        shown(field));
  }
  const char thousands = has_gap ? field[gap] : (decimal_comma ? '.' : ',');
  const std::size_t first = field.find(thousands);
  if (first != std::string_view::npos && !in_groups(first, thousands)) return std::nullopt;
  std::string plain(field);
  std::erase(plain, thousands);
  std::ranges::replace(plain, ',', '.');
  return parse_number(plain);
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
  // Reading can go on from the next line.
  const auto refuse = [&](const std::string& cause) {
    at_ = find_byte(start, end_, '\n');
    next_line_ -= at_ < end_ ? 1 : 0;  // the rest of this line reads as an empty row
    refuse_row("bad quotes", file_.name, line_, "{}", cause);
  };
  bool escaped = false;
  for (;; at_ += 2, escaped = true) {
    at_ = find_byte(at_, end_, '"');
    if (at_ == end_) refuse("a quoted field is never closed");
    if (at_ + 1 == end_ || at_[1] != '"') break;
  }
  std::string_view field(start, at_++);
  while (at_ < end_ && (*at_ == ' ' || *at_ == '\r')) ++at_;
  if (at_ < end_ && *at_ != separator_ && *at_ != '\n')
    refuse("text follows the closing quote of " + shown(field));
  next_line_ += static_cast<int>(std::ranges::count(field, '\n'));
  if (!escaped) return field;
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t i = 0; i < field.size(); i += field[i] == '"' ? 2 : 1) plain += field[i];
  return plain;
}

}  // namespace gpufish
