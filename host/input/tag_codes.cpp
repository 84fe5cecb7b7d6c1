#include "host/input/tag_codes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

// ISO 11784: ten bits for the maker or the country, and 38 for the animal. They are written as
// 3 and 10 digits in hex, or as 3 and 12 in decimal.
struct PitCode {
  std::uint64_t maker;
  std::uint64_t animal;
};

std::optional<std::uint64_t> whole_number(std::string_view text, int base) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value)
                                                                  : std::nullopt;
}

std::optional<PitCode> pit_code(std::string_view tag) {
  if (tag.size() < 5) return {};
  const bool parted = std::string_view("._- ,").find(tag[3]) != std::string_view::npos;
  std::string animal(tag.substr(parted ? 4 : 3));
  // No maker's number begins with 9 in hex. Read as a number, such a code loses its last zeros.
  if (tag[0] == '9' && tag[3] == '.' && animal.size() >= 8 && animal.size() < 12)
    animal.resize(12, '0');
  const bool hex = animal.size() == 10 && (parted ? tag[3] == '.' : !whole_number(tag, 10));
  if (!hex && animal.size() != 12) return {};
  const auto maker = whole_number(tag.substr(0, 3), hex ? 16 : 10);
  const auto number = whole_number(animal, hex ? 16 : 10);
  if (!maker || !number || *maker >> 10 != 0 || *number >> 38 != 0) return {};
  return PitCode{*maker, *number};
}

// The digits of a whole number such as 1.043547e+06 or R's 1e+05, if none can have been lost.
std::optional<std::string> digits_in_full(std::string_view tag) {
  constexpr std::uint64_t kKeptDigits = 15;
  constexpr std::uint64_t kShownByAnySpreadsheet = 11;
  const std::size_t e = tag.find_first_of("eE");
  if (e == 0 || e == std::string_view::npos || e + 2 >= tag.size() || tag[e + 1] != '+') return {};
  if (e > 1 && tag[1] != '.' && tag[1] != ',') return {};
  std::string digits(tag.substr(0, e));
  if (e > 1) digits.erase(1, 1);
  const std::uint64_t size = whole_number(tag.substr(e + 2), 10).value_or(kKeptDigits) + 1;
  if (!whole_number(digits, 10) || size > kKeptDigits) return {};
  if (digits.size() < size && (tag[e] == 'E' || size > kShownByAnySpreadsheet)) return {};
  if (digits.find_first_not_of('0', size) != std::string::npos) return {};
  digits.resize(size, '0');
  return digits;
}

// Like 1,043,547.
bool is_in_thousands(std::string_view tag) {
  const std::size_t first = tag.find_first_not_of("0123456789");
  if (first < 1 || first > 3 || tag[0] == '0' || tag[first] != ',' || (tag.size() - first) % 4 != 0)
    return false;
  for (std::size_t i = first; i < tag.size(); ++i) {
    if ((i - first) % 4 == 0 ? tag[i] != ',' : tag[i] < '0' || tag[i] > '9') return false;
  }
  return true;
}

}  // namespace

std::string_view bare_tag(std::string_view cell) {
  if (cell.size() > 2 && cell.starts_with("=\"") && cell.ends_with('"'))
    cell = cell.substr(2, cell.size() - 3);
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  // A line end in a workbook's cell, as programs that do not decode it pass it on.
  while (cell.ends_with('_') && (cell.ends_with("_x000D_") || cell.ends_with("_x000A_")))
    cell = trimmed(cell.substr(0, cell.size() - 7));
  return cell;
}

bool is_rounded_by_spreadsheet(std::string_view tag) {
  if (tag.size() < 4 || (tag[1] != '.' && tag[1] != ',' && (tag[1] | 0x20) != 'e')) return false;
  std::string number(tag);
  if (number[1] == ',') number[1] = '.';
  return parse_number(number) && tag.find_first_of("eE") != std::string_view::npos &&
         (number[1] == '.' || tag[2] == '+') && !digits_in_full(tag);
}

bool is_placeholder(std::string_view tag) {
  if (tag.starts_with('#') && (tag.ends_with('!') || tag.ends_with('?'))) return true;
  if (tag.starts_with('-')) {
    const std::string_view digits = without_zero_fraction(tag).substr(1);
    if (digits == "1" || digits.find_first_not_of('9') == std::string_view::npos) return true;
  }
  if (tag.find_first_of("0123456789") != std::string_view::npos) return false;
  const std::string word = folded(tag);
  return word.empty() ||
         is_among(word,
                  "none no notag nopit nopittag nottagged untagged unmarked nomark unknown unk "
                  "unread unreadable noread notscanned missing lost shed blank nil null na nan");
}

bool is_zero(std::string_view tag) {
  return tag.starts_with('0') && tag.find_first_not_of("0.,") == std::string_view::npos;
}

bool is_serial_number(std::string_view tag) {
  return !tag.empty() && tag.size() < 13 && tag[0] != '0' &&
         std::ranges::all_of(tag, [](char c) { return c >= '0' && c <= '9'; });
}

std::string standard_tag(std::string_view tag) {
  std::string code = digits_in_full(tag).value_or(std::string(without_zero_fraction(tag)));
  if (is_in_thousands(code)) std::erase(code, ',');
  if (const auto pit = pit_code(code))
    return fmt::format("{:03X}.{:010X}", pit->maker, pit->animal);
  for (char& c : code) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return code;
}

std::string loose_tag(std::string_view standard) {
  constexpr std::uint64_t kLargestPower = 15;
  if (standard.size() == 14 && standard[3] == '.') standard.remove_prefix(4);
  std::string code;
  bool begins_number = true;
  for (const char c : folded(standard)) {
    if (c == '0' && begins_number) continue;
    begins_number = (c < '0' || c > '9') && code.find_first_of("123456789") == std::string::npos;
    code += c;
  }
  const std::size_t e = code.find('e');
  if (e == std::string::npos || !whole_number(code.substr(0, e), 10)) return code;
  const auto power = whole_number(code.substr(e + 1), 10);
  return power && *power <= kLargestPower ? code.substr(0, e) + std::string(*power, '0') : code;
}

}  // namespace gpufish
