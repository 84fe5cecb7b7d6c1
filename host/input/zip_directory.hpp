// Where the parts of a zip archive lie. Neither macOS nor a static build has a small library for
// it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace gpufish {

struct ZipPart {
  std::string_view bytes;  // as they are in the archive
  bool is_deflated = false;
  std::uint32_t crc = 0;  // of the unpacked bytes
};

// By name, in lower case. It throws std::out_of_range if the archive is damaged.
std::map<std::string, ZipPart> zip_directory(std::string_view archive);

}  // namespace gpufish
