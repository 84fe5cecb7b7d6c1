// Files that were packed with gzip.
#pragma once

#include <string>

namespace gpufish {

inline bool is_gzip(const std::string& bytes) { return bytes.starts_with("\x1f\x8b"); }

// Several members, as `cat` joins them, are read in turn. `name` is for messages.
std::string gunzipped(const std::string& name, const std::string& bytes);

}  // namespace gpufish
