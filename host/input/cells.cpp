#include "host/input/cells.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <map>
#include <utility>

#include "host/input/dates.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// Whether it has a day or a year, outside quotes and brackets.
bool is_date_format(std::string_view code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (std::string_view("dDyY").find(code[i]) != std::string_view::npos) return true;
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\') {
      ++i;
    }
  }
  return false;
}

// Those from 27 on are East Asian and Thai.
bool is_built_in_date(int id) {
  const auto within = [&](int first, int last) { return id >= first && id <= last; };
  return within(14, 17) || id == 22 || within(27, 31) || within(34, 36) || within(50, 58) ||
         within(71, 74) || id == 77 || id == 81;
}

struct SharedStrings final : XmlVisitor {
  void open(const XmlTag& tag) override { item.open(tag.name); }
  void close(std::string_view name, std::string_view text) override {
    item.close(name, text);
    if (name == "si") strings.push_back(item.take());
  }

  RichText item;
  std::vector<std::string> strings;
};

struct CellStyles final : XmlVisitor {
  void open(const XmlTag& tag) override {
    constexpr std::size_t kMostDigits = 30;
    if (tag.name == "numFmts" || tag.name == "cellXfs") section = tag.name;
    const int id = tag.integer("numFmtId", 0);
    if (tag.name == "numFmt" && section == "numFmts") {
      const std::string_view code = tag["formatCode"];
      const bool pads =
          code.size() <= kMostDigits && code.find_first_not_of('0') == std::string_view::npos;
      own[id] = {is_date_format(code), pads ? static_cast<int>(code.size()) : 0};
    } else if (tag.name == "xf" && section == "cellXfs") {
      styles.push_back(own.contains(id) ? own[id] : CellFormats::Style{is_built_in_date(id)});
    }
  }
  void close(std::string_view name, std::string_view /*text*/) override {
    if (name == section) section.clear();
  }

  std::string section;
  std::map<int, CellFormats::Style> own;
  std::vector<CellFormats::Style> styles;
};

std::string iso_date(double serial, bool from_1904) {
  const Moment at =
      moment_of_day(serial + day_number(from_1904 ? Moment{1904, 1, 1} : Moment{1899, 12, 30}));
  const int seconds = at.millisecond / 1000;
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}", at.year, at.month, at.day,
                     seconds / 3600, seconds / 60 % 60, seconds % 60, at.millisecond % 1000);
}

}  // namespace

void RichText::close(std::string_view name, std::string_view text) {
  if (name == "t" && !phonetic_) text_ += text;
  if (name == "rPh") phonetic_ = false;
}

std::string RichText::take() { return unescaped(std::exchange(text_, {})); }

std::string unescaped(std::string_view text) {
  constexpr std::size_t kSize = 7;
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char* from = text.data() + at;
    unsigned code = 0;
    if (at + kSize > text.size() || from[0] != '_' || from[1] != 'x' || from[6] != '_' ||
        std::from_chars(from + 2, from + 6, code, 16).ptr != from + 6 ||
        (code >= 0xD800 && code < 0xE000)) {
      result += *from;
      continue;
    }
    at += kSize - 1;
    if (code >= 0x800) result += static_cast<char>(0xE0 | code >> 12);
    if (code >= 0x80) result += static_cast<char>((code >= 0x800 ? 0x80 : 0xC0) | (code >> 6 & 63));
    result += code < ' ' ? ' ' : static_cast<char>(code >= 0x80 ? 0x80 | (code & 63) : code);
  }
  return result;
}

CellFormats::CellFormats(const ZippedXml& archive, const std::string& strings,
                         const std::string& style_sheet, bool from_1904)
    : from_1904_(from_1904) {
  SharedStrings shared;
  if (archive.has(strings)) archive.scan(strings, shared);
  strings_ = std::move(shared.strings);
  CellStyles styles;
  if (archive.has(style_sheet)) archive.scan(style_sheet, styles);
  styles_ = std::move(styles.styles);
}

const std::string* CellFormats::shared_string(std::string_view index) const {
  const std::optional<double> place = parse_number(index);
  if (!place || *place < 0 || *place >= static_cast<double>(strings_.size())) return nullptr;
  return &strings_[static_cast<std::size_t>(*place)];
}

std::string CellFormats::number(std::string_view value, int style) const {
  constexpr std::size_t kKeptDigits = 15;
  const Style own = style >= 0 && style < std::ssize(styles_) ? styles_[style] : Style{};
  const bool plain = value.size() <= kKeptDigits && value.find('E') == std::string_view::npos;
  if (plain && !own.is_date && own.digits <= 1) return std::string(value);
  const std::optional<double> number = parse_number(value);
  if (!number) return std::string(value);
  if (own.is_date && *number >= 0 && *number < 2.9e6) return iso_date(*number, from_1904_);
  if (own.digits > 1 && *number >= 0 && *number < 1e15 && *number == std::floor(*number))
    return fmt::format("{:0{}.0f}", *number, own.digits);
  // A spreadsheet keeps fifteen digits. A longer tag so comes out in the form that is refused.
  return *number < 1e15 ? fmt::format("{:.15G}", *number) : fmt::format("{:.14E}", *number);
}

}  // namespace gpufish
