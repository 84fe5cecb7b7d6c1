// A file's name is UTF-8 in all our text. On Windows, std::filesystem would take a plain string to
// be in some other encoding, so every name passes through these.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace gpufish {

inline std::filesystem::path path_named(std::string_view name) {
  return std::u8string(name.begin(), name.end());
}

inline std::string name_in_utf8(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return {name.begin(), name.end()};
}

}  // namespace gpufish
