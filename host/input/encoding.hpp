// From the bytes of a text file to UTF-8.
#pragma once

#include <string>

namespace gpufish {

// It takes UTF-8, UTF-16 and UTF-32, and reads anything else as Windows-1252. The result has no
// byte-order marks or unusual spaces, and its lines end in LF or CRLF. `name` is for messages.
std::string decoded(const std::string& name, std::string bytes);

}  // namespace gpufish
