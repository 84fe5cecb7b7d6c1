// Every input file is read here, which is also how run.json learns its checksum.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>

#include "host/input/reading.hpp"

namespace gpufish {

// How a TMB job begins. It is the one input that is not text, and is left as it is.
inline constexpr std::string_view kJobMark = "gpufit job ";

struct TextFile {
  std::string name;
  std::string text;  // UTF-8, as `decoded` leaves it
  std::uint64_t bytes = 0;
  std::uint64_t checksum = 0;  // XXH64 of the bytes as saved
  std::shared_ptr<const Reading> reading = std::make_shared<Reading>();

  bool is_job() const { return text.starts_with(kJobMark); }
  // For a trial reading, which is not to be echoed.
  TextFile silent() const { return {name, text}; }
};

// A gzip file is unpacked, and a workbook becomes CSV.
TextFile text_file(std::string name, std::string bytes,
                   std::shared_ptr<const Reading> reading = std::make_shared<Reading>());

class InputFiles {
 public:
  // For the files that are read from then on.
  void set_reading(Reading reading) { reading_ = std::make_shared<Reading>(std::move(reading)); }
  // These bytes are then read in place of any file of that name.
  void hold(const std::string& name, std::string bytes) { held_[name] = std::move(bytes); }
  // The file stays valid as long as this does. The path "-" is standard input.
  const TextFile& read(const std::string& path);
  // The same, but it may be a TMB job, which `read` refuses.
  const TextFile& read_any(const std::string& path);
  const std::deque<TextFile>& all() const { return files_; }

 private:
  std::map<std::string, std::string> held_;
  std::deque<TextFile> files_;
  std::shared_ptr<const Reading> reading_ = std::make_shared<Reading>();
};

// What messages call it.
inline std::string name_of_path(const std::string& path) {
  return path == "-" ? "standard input" : path;
}

// A file of data/examples, from the copy that the program holds.
const TextFile& example_file(const std::string& name);

// `name` as seen from the folder that holds `file`.
std::string path_beside(const std::string& file, const std::string& name);
// The same. But if there is no such file, `name` may have backslashes, and letters of another case.
std::string windows_path_beside(const std::string& file, std::string name);

}  // namespace gpufish
