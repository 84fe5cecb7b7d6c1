// Small operations on text that every reader needs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

// Of ASCII letters.
inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

// Lower case with only letters and digits kept, so that "Total length" matches "TOTAL_LENGTH".
std::string folded(std::string_view text);

// The whole text as a finite number, whatever the locale.
std::optional<double> parse_number(std::string_view text);

// Blank, or NA, NULL, [NULL] and the like.
bool is_missing(std::string_view text);

// The same, or one of the user's own codes, which a data frame may have given a ".0".
bool is_missing(std::string_view text, const std::vector<std::string>& codes);

// 7.0 and 7,00 become 7. Anything else stays.
std::string_view without_zero_fraction(std::string_view text);

// Those of a list that is separated by single spaces.
std::vector<std::string_view> words_of(std::string_view list);
bool is_among(std::string_view word, std::string_view list);
// Whether any of those is a part of the text.
bool has_any_of(std::string_view text, std::string_view list);

// As "1 row" or "3 rows".
std::string counted(std::size_t count, std::string_view noun);

// The pieces between separators, trimmed.
std::vector<std::string> split(std::string_view text, char separator = ',');

// Joined by commas. The middle of a long list is left out, and counted.
std::string listed(const std::vector<std::string>& items);

// With control characters replaced, so that it is safe to print.
std::string printable(std::string_view text);
// Printable, and quoted if a shell would need that.
std::string shell_word(std::string_view text);
// Printable, shortened and in quotes, for a message.
std::string shown(std::string_view text);

}  // namespace gpufish
