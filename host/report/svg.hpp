// What all figures share.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "host/report/chart.hpp"

namespace gpufish::report {

// Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow.
inline constexpr std::array kColours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                     "#E69F00", "#56B4E9", "#000000"};
inline constexpr int kWidth = 560;

// To a tenth of a pixel, and several times faster than printing a double.
void append_number(std::string& text, double value);
// One step of a path.
void add_place(std::string& path, char command, double x, double y);
std::string label_at(double x, double y, const char* anchor, std::string_view text);
// The SVG element, with its title.
std::string framed(const std::string& title, double height, const std::string& body);
std::string panels_svg(const Chart& chart);

}  // namespace gpufish::report
