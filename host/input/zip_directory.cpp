// The offsets are those of PKWARE's APPNOTE, sections 4.3 and 4.5.3.
#include "host/input/zip_directory.hpp"

#include <stdexcept>
#include <utility>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::uint64_t little_endian(std::string_view record, std::size_t offset, std::size_t size) {
  std::uint64_t value = 0;
  while (size-- > 0) value = value << 8 | static_cast<unsigned char>(record.at(offset + size));
  return value;
}

std::string_view zip_record(std::string_view archive, std::uint64_t at, std::string_view mark) {
  if (!archive.substr(at).starts_with(mark)) throw std::out_of_range("no such record");
  return archive.substr(at);
}

// A size or offset of all ones stands for the next in a list of wider ones.
constexpr std::uint64_t kWider = 0xFFFFFFFF;

ZipPart zip_part(std::string_view archive, std::string_view entry, std::string_view extras) {
  while (extras.size() >= 4 && little_endian(extras, 0, 2) != 1)
    extras = extras.substr(std::min<std::size_t>(extras.size(), 4 + little_endian(extras, 2, 2)));
  std::size_t wider = little_endian(entry, 24, 4) == kWider ? 4 + 8 : 4;
  const auto value_at = [&](std::size_t offset) {
    const std::uint64_t value = little_endian(entry, offset, 4);
    return value == kWider ? little_endian(extras, std::exchange(wider, wider + 8), 8) : value;
  };
  const std::uint64_t size = value_at(20);
  const std::string_view local = zip_record(archive, value_at(42), "PK\3\4");
  return {local.substr(30 + little_endian(local, 26, 2) + little_endian(local, 28, 2), size),
          little_endian(entry, 10, 2) != 0,
          static_cast<std::uint32_t>(little_endian(entry, 16, 4))};
}

}  // namespace

std::map<std::string, ZipPart> zip_directory(std::string_view archive) {
  const std::size_t end = archive.rfind("PK\5\6");
  std::uint64_t at = little_endian(archive.substr(end), 16, 4);
  if (at == kWider) {
    const std::uint64_t wide_end = little_endian(zip_record(archive, end - 20, "PK\6\7"), 8, 8);
    at = little_endian(zip_record(archive, wide_end, "PK\6\6"), 48, 8);
  }
  std::map<std::string, ZipPart> parts;
  for (std::string_view entry = zip_record(archive, at, "PK\1\2"); entry.starts_with("PK\1\2");) {
    const std::size_t name = little_endian(entry, 28, 2);
    const std::size_t extras = little_endian(entry, 30, 2);
    parts.emplace(lower_case(std::string(entry.substr(46, name))),
                  zip_part(archive, entry, entry.substr(46 + name, extras)));
    entry = entry.substr(46 + name + extras + little_endian(entry, 32, 2));
  }
  return parts;
}

}  // namespace gpufish
