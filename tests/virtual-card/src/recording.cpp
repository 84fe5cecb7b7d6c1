#include "recording.hpp"

#include <driver_types.h>

#include <cstdio>
#include <cstdlib>

#include "findings.hpp"

namespace vcard {
namespace {

// Null if the variable is not set. The file is closed when the program ends.
std::FILE* file_named_by(const char* variable, const char* mode) {
  const char* path = std::getenv(variable);
  std::FILE* file = path != nullptr ? std::fopen(path, mode) : nullptr;
  if (path != nullptr && file == nullptr)
    throw Fault(cudaErrorInvalidValue, std::string("cannot open ") + path);
  return file;
}

}  // namespace

bool is_replaying() { return std::getenv("VCARD_REPLAY") != nullptr; }

void record(const void* fetched, std::size_t bytes) {
  static std::FILE* const file = file_named_by("VCARD_RECORD", "wb");
  if (file == nullptr) return;
  if (std::fwrite(&bytes, sizeof bytes, 1, file) != 1 || std::fwrite(fetched, bytes, 1, file) != 1)
    throw Fault(cudaErrorInvalidValue, "cannot write the recording");
}

void replay(void* fetched, std::size_t bytes) {
  static std::FILE* const file = file_named_by("VCARD_REPLAY", "rb");
  std::size_t recorded = 0;
  if (std::fread(&recorded, sizeof recorded, 1, file) != 1 || recorded != bytes ||
      std::fread(fetched, bytes, 1, file) != 1)
    throw Fault(cudaErrorInvalidValue, "the program has departed from the recording");
}

}  // namespace vcard
