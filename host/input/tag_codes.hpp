// The spellings of a tag.
#pragma once

#include <string>
#include <string_view>

namespace gpufish {

// Without what keeps it as text in a spreadsheet, as in ="007".
std::string_view bare_tag(std::string_view cell);

// Like 9.85121E+14, which has lost digits. A code such as 891E3 or 3D9.1E5 is a real tag.
bool is_rounded_by_spreadsheet(std::string_view tag);

// Such as NONE, -999, "." or #REF!, which stand for no tag.
bool is_placeholder(std::string_view tag);
// Such as 0 or 000.0000000000, which usually does.
bool is_zero(std::string_view tag);

// Digits that begin with no zero, and are too few for a PIT code. Neither function below changes
// it.
bool is_serial_number(std::string_view tag);
// The same for spellings that are certainly one tag: in capitals, a PIT code in dotted hex, and a
// whole number as its digits.
std::string standard_tag(std::string_view tag);
// The same for standard tags that may be one: without punctuation, leading zeros or a PIT code's
// maker, and with 891E3 as a spreadsheet would have it.
std::string loose_tag(std::string_view standard);

}  // namespace gpufish
