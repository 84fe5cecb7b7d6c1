// Text made safe for HTML and SVG.
#pragma once

#include <string>
#include <string_view>

namespace gpufish::report {

// Bytes that XML forbids, or that are not UTF-8, become the replacement character.
std::string escaped(std::string_view text);

// At most `most` characters, the last of which is an ellipsis if some were cut.
std::string shortened(std::string_view text, int most);

}  // namespace gpufish::report
