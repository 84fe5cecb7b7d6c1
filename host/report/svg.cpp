#include "host/report/svg.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/report/markup.hpp"

namespace gpufish::report {

void append_number(std::string& text, double value) {
  const long tenths = std::lround(std::abs(value) * 10.0);
  if (value < 0.0) text += '-';
  const fmt::format_int digits(tenths / 10);
  text.append(digits.data(), digits.size());
  if (tenths % 10 != 0) text.append({'.', static_cast<char>('0' + tenths % 10)});
}

std::string label_at(double x, double y, const char* anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.0f}" y="{:.0f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     escaped(text));
}

void add_place(std::string& path, char command, double x, double y) {
  path += command;
  append_number(path, x);
  path += ' ';
  append_number(path, y);
}

std::string framed(const std::string& title, double height, const std::string& body) {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1:.0f}\" width=\"{0}\" "
      "height=\"{1:.0f}\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\">"
      "<title>{2}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
      "<text x=\"8\" y=\"18\" font-size=\"14\" font-weight=\"bold\">{3}</text>\n{4}</svg>\n",
      kWidth, height, escaped(title), escaped(shortened(title, 62)), body);
}

}  // namespace gpufish::report
