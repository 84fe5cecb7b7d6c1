#include "host/input/encoding.hpp"

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "host/input/error.hpp"

namespace gpufish {
namespace {

using namespace std::string_view_literals;

// Empty unless all of it is Unicode.
template <class Unit>
std::optional<std::string> converted(const std::basic_string<Unit>& units) {
  try {
    return boost::locale::conv::utf_to_utf<char>(units, boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error&) {
    return {};
  }
}

template <class Unit>
std::optional<std::string> from_wide(std::string bytes, bool is_big_endian) {
  if (bytes.size() % sizeof(Unit) != 0) return {};
  for (auto at = bytes.begin(); is_big_endian && at != bytes.end(); at += sizeof(Unit))
    std::reverse(at, at + sizeof(Unit));
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  std::memcpy(units.data(), bytes.data(), bytes.size());
  return converted(units);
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
  if (auto text = converted(bytes)) return std::move(*text);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  // Windows-1252 differs from Unicode only in these, from 0x80 on.
  constexpr std::u16string_view kOwn = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  std::u16string units;
  for (const unsigned char c : bytes) units += c >= 0x80 && c < 0xA0 ? kOwn[c - 0x80] : c;
  return boost::locale::conv::utf_to_utf<char>(units);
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
    const std::string_view form = encoding;
    const auto text =
        (form.starts_with("UTF-16") ? from_wide<char16_t>
                                    : from_wide<char32_t>)(std::move(bytes), form.ends_with("BE"));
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
