#include "host/input/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <optional>

#include "host/input/error.hpp"

namespace gpufish {
namespace {

using namespace std::string_view_literals;

// Empty unless all of it is in that encoding.
std::optional<std::string> converted(std::string& bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, &iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t left = bytes.size();
  std::size_t room = text.size();
  iconv(converter.get(), &from, &left, &to, &room);
  if (left > 0) return {};
  text.resize(text.size() - room);
  return text;
}

// Null for an encoding of single bytes. Without a byte-order mark, the first letters tell.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  const auto zero_at = [&](std::size_t first) {
    return bytes.size() >= 4 && bytes[first] == 0 && bytes[first + 2] == 0;
  };
  if (bytes.starts_with("\xFF\xFE") || zero_at(1)) return "UTF-16LE";
  return bytes.starts_with("\xFE\xFF") || zero_at(0) ? "UTF-16BE" : nullptr;
}

bool is_ascii(std::string_view bytes) {
  std::uint64_t all = 0;
  for (std::uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    all |= word;
  }
  for (const char c : bytes) all |= static_cast<unsigned char>(c);
  return (all & 0x8080808080808080U) == 0;
}

std::string from_single_bytes(std::string bytes) {
  if (auto text = converted(bytes, "UTF-8")) return std::move(*text);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (auto text = converted(bytes, "WINDOWS-1252")) return std::move(*text);
  return converted(bytes, "ISO-8859-1").value_or(bytes);
}

// What word processors and spreadsheets put in place of plain characters.
std::string plain(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kOddities{
      {{"\uFEFF", ""},
       {"\u200B", ""},
       {"\u00A0", " "},
       {"\u202F", " "},
       {"\u2009", " "},
       {"\u2212", "-"}}};
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const auto odd = (text[0] & 0x80) == 0 ? kOddities.end()
                                           : std::ranges::find_if(kOddities, [&](const auto& x) {
                                               return text.starts_with(x.first);
                                             });
    result += odd == kOddities.end() ? text.substr(0, 1) : odd->second;
    text.remove_prefix(odd == kOddities.end() ? 1 : odd->first.size());
  }
  return result;
}

}  // namespace

std::string decoded(const std::string& name, std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) {
    const std::optional<std::string> text = converted(bytes, encoding);
    if (!text)
      refuse_at(name, 1, "the file begins as {} text, but is damaged or cut short", encoding);
    bytes = plain(*text);
  } else if (!is_ascii(bytes)) {
    bytes = plain(from_single_bytes(std::move(bytes)));
  }
  if (bytes.find('\0') != std::string::npos)
    refuse_at(name, 1, "this is neither text nor an .xlsx workbook; save it as one of those");
  if (bytes.ends_with('\x1a')) bytes.pop_back();  // DOS's end of file
  for (auto at = bytes.find('\r'); at != std::string::npos;) {
    const std::size_t end = std::min(bytes.find_first_not_of('\r', at), bytes.size());
    if (bytes[end] != '\n') std::fill(&bytes[at], &bytes[end], '\n');
    at = bytes.find('\r', end);
  }
  return bytes;
}

}  // namespace gpufish
