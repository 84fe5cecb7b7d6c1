// Every input file is read here, which is also how run.json learns its checksum.
#pragma once

#include <cstdint>
#include <deque>
#include <string>

namespace gpufish {

struct TextFile {
  std::string name;
  std::string text;  // without a byte-order mark; lines end in LF or CRLF
  std::uint64_t bytes = 0;
  std::uint64_t checksum = 0;  // XXH64 of the bytes as saved
};

TextFile text_file(std::string name, std::string bytes);

class InputFiles {
 public:
  // The file stays valid as long as this does.
  const TextFile& read(const std::string& path);
  const std::deque<TextFile>& all() const { return files_; }

 private:
  std::deque<TextFile> files_;
};

// A file of data/examples, from the copy that the program holds.
const TextFile& example_file(const std::string& name);

// `name` as seen from the folder that holds `file`.
std::string path_beside(const std::string& file, const std::string& name);

}  // namespace gpufish
