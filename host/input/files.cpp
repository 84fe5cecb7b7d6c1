#include "host/input/files.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "host/input/encoding.hpp"
#include "host/input/error.hpp"
#include "host/input/gzip.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/input/workbook.hpp"
#include "host/platform/paths.hpp"
#include "host/platform/platform.hpp"

namespace gpufish {
namespace {

std::string read_bytes(const std::string& path) {
  const auto fail = [&] {
    refuse_at(path, 0, "cannot read the file: {}", std::generic_category().message(errno));
  };
  const platform::File file =
      path == "-" ? platform::standard_input() : platform::open_to_read(path_named(path));
  std::error_code no_size;  // a pipe has none
  // Windows would blame the permissions.
  if (const int cause = errno; !file)
    errno = std::filesystem::is_directory(path_named(path), no_size) ? EISDIR : cause;
  if (!file) fail();
  const std::uintmax_t size = std::filesystem::file_size(path_named(path), no_size);
  std::string bytes;
  for (std::size_t chunk = no_size ? 1 << 16 : size + 1;; chunk = bytes.size()) {
    const std::size_t filled = bytes.size();
    if (filled + chunk > limits::kFileBytes + 1) {
      refuse_at(path, 0, "the file is larger than the limit of {} MiB", limits::kFileBytes >> 20);
    }
    bytes.resize(filled + chunk);
    const std::size_t got = std::fread(&bytes[filled], 1, chunk, file.get());
    if (std::ferror(file.get()) != 0) fail();
    bytes.resize(filled + got);
    if (got < chunk) return bytes;
  }
}

// The entry of a folder that has this name, or else the only one that differs from it in case.
std::optional<std::filesystem::path> entry_like(const std::filesystem::path& folder,
                                                const std::string& name) {
  std::error_code ignored;
  if (std::filesystem::exists(folder / path_named(name), ignored)) return folder / path_named(name);
  std::vector<std::string> found;
  for (const auto& entry :
       std::filesystem::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    std::string own = name_in_utf8(entry.path().filename());
    if (lower_case(own) == lower_case(name)) found.push_back(std::move(own));
  }
  if (found.empty()) return {};
  std::ranges::sort(found);
  if (found.size() > 1) {
    refuse_at(name_in_utf8(folder / path_named(name)), 0,
              "there is no such file, and {} differ from it only in case", listed(found));
  }
  return folder / path_named(found[0]);
}

}  // namespace

TextFile text_file(std::string name, std::string bytes, std::shared_ptr<const Reading> reading) {
  TextFile file{
      std::move(name), {}, bytes.size(), XXH64(bytes.data(), bytes.size(), 0), std::move(reading)};
  if (is_gzip(bytes)) bytes = gunzipped(file.name, bytes);
  if (is_workbook(bytes)) bytes = workbook_csv(file.name, bytes, *file.reading);
  file.text = bytes.starts_with(kJobMark) ? std::move(bytes) : decoded(file.name, std::move(bytes));
  return file;
}

const TextFile& InputFiles::read(const std::string& path) {
  const TextFile& file = read_any(path);
  if (file.is_job()) {
    refuse_at(file.name, 1,
              "this is a TMB job, so give it as --data to fit, profile or mcmc, with no --model");
  }
  return file;
}

const TextFile& InputFiles::read_any(const std::string& path) {
  const std::string name = name_of_path(path);
  const auto known = std::ranges::find(files_, name, &TextFile::name);
  if (known != files_.end()) return *known;
  const auto held = held_.find(path);
  return files_.emplace_back(
      text_file(name, held != held_.end() ? held->second : read_bytes(path), reading_));
}

std::string path_beside(const std::string& file, const std::string& name) {
  const std::string path = name_in_utf8(path_named(file).parent_path() / path_named(name));
  return path == "-" && !file.empty() ? "./-" : path;
}

std::string windows_path_beside(const std::string& file, std::string name) {
  std::string exact = path_beside(file, name);
  std::error_code ignored;
  if (std::filesystem::exists(path_named(exact), ignored)) return exact;
  std::ranges::replace(name, '\\', '/');
  std::filesystem::path path = path_named(file).parent_path();
  for (const std::filesystem::path& part : path_named(name)) {
    const auto entry = entry_like(path, name_in_utf8(part));
    if (!entry) return exact;
    path = *entry;
  }
  return name_in_utf8(path);
}

}  // namespace gpufish
