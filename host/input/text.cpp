#include "host/input/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

// Apple's standard library reads no real numbers. GCC's has this same library inside it.
#ifdef __cpp_lib_to_chars
namespace real_numbers = std;
#else
#include <fast_float/fast_float.h>
namespace real_numbers = fast_float;
#endif

namespace gpufish {

std::string folded(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c >= 'A' && c <= 'Z') {
      result += static_cast<char>(c - 'A' + 'a');
    } else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || (c & 0x80) != 0) {
      result += c;
    }
  }
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  // Most values are short whole numbers.
  if (int whole = 0; text.size() < 10 && !text.empty() &&
                     std::from_chars(text.data(), text.data() + text.size(), whole).ptr ==
                         text.data() + text.size()) {
    return whole;
  }
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double value = 0.0;
  const auto [end, error] = real_numbers::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

bool is_missing(std::string_view text) {
  if (text.size() > 6 || text.empty() || (text[0] >= '0' && text[0] <= '9')) return text.empty();
  return text == "NA" || text == "[NULL]" || text == "NULL" || text == "null" || text == "N/A" ||
         text == "n/a" || text == "#N/A" || text == "<NA>" || text == "NaN" || text == "\\N";
}

bool is_missing(std::string_view text, const std::vector<std::string>& codes) {
  return is_missing(text) || std::ranges::any_of(codes, [&](std::string_view code) {
           return without_zero_fraction(code) == without_zero_fraction(text);
         });
}

std::string_view without_zero_fraction(std::string_view text) {
  constexpr std::size_t kMostZeros = 8;  // a PIT code has more
  const std::size_t mark = text.find_first_not_of("0123456789", text.starts_with('-') ? 1 : 0);
  if (mark == 0 || mark == std::string_view::npos || (text[mark] != '.' && text[mark] != ','))
    return text;
  const std::string_view zeros = text.substr(mark + 1);
  // Three zeros may be thousands.
  const bool all_zero = zeros.find_first_not_of('0') == std::string_view::npos;
  return all_zero && !zeros.empty() && zeros.size() != 3 && zeros.size() <= kMostZeros
             ? text.substr(0, mark)
             : text;
}

std::vector<std::string_view> words_of(std::string_view list) {
  std::vector<std::string_view> words;
  while (!list.empty()) {
    words.push_back(list.substr(0, list.find(' ')));
    list.remove_prefix(std::min(words.back().size() + 1, list.size()));
  }
  return words;
}

bool is_among(std::string_view word, std::string_view list) {
  for (std::size_t at = 0; !word.empty() && (at = list.find(word, at)) != std::string_view::npos;
       ++at) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

bool has_any_of(std::string_view text, std::string_view list) {
  return std::ranges::any_of(words_of(list), [&](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    pieces.emplace_back(trimmed(text.substr(0, end)));
  }
  return pieces;
}

std::string listed(const std::vector<std::string>& items) {
  constexpr std::size_t kAtEachEnd = 8;
  const std::size_t hidden = items.size() > 2 * kAtEachEnd + 1 ? items.size() - 2 * kAtEachEnd : 0;
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += ", ";
    if (i != kAtEachEnd || hidden == 0) {
      text += items[i];
      continue;
    }
    text += "(" + std::to_string(hidden) + " more)";
    i += hidden - 1;
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<unsigned char>(c) < ' ' || c == 0x7f ? '?' : c;
  return result;
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) {
    return (c >= '+' && c <= ':') || (c >= '@' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_' ||
           c == '=';
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : printable(text)) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return std::string("'")
      .append(printable(text.substr(0, kLongest)))
      .append(text.size() > kLongest ? "...'" : "'");
}

}  // namespace gpufish
