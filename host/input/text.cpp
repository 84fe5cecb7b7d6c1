#include "host/input/text.hpp"

#include <charconv>
#include <cmath>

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
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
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

std::vector<std::string> split(std::string_view text) {
  std::vector<std::string> pieces;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(',');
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

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return std::string("'")
      .append(printable(text.substr(0, kLongest)))
      .append(text.size() > kLongest ? "...'" : "'");
}

}  // namespace gpufish
