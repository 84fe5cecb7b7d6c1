#include "host/report/markup.hpp"

#include <boost/locale/utf.hpp>

namespace gpufish::report {

std::string escaped(std::string_view text) {
  std::string safe;
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at != end;) {
    const char* start = at;
    const auto code = boost::locale::utf::utf_traits<char>::decode(at, end);
    if (code > 0x10FFFF) at = start + 1;
    if (code > 0x10FFFF || code == 0xFFFE || code == 0xFFFF || (code < ' ' && code != '\n')) {
      safe += "\uFFFD";
    } else if (code == '&' || code == '<' || code == '>' || code == '"' || code == '\'') {
      safe.append("&#").append(std::to_string(code)) += ';';
    } else {
      safe.append(start, at);
    }
  }
  return safe;
}

std::string shortened(std::string_view text, int most) {
  std::size_t cut = 0;
  int characters = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] & 0xC0) == 0x80) continue;
    if (++characters == most) cut = i;
    if (characters > most) return std::string(text.substr(0, cut)) + "\u2026";
  }
  return std::string(text);
}

}  // namespace gpufish::report
