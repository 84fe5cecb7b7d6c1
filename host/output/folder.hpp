// The output folder. A run's files appear together, or the folder stays as it was.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace gpufish {

struct OutputFile {
  std::string name;
  std::string content;
};

// Refuses a folder that could not be written, before any work is done. It creates nothing.
void check_writable(const std::string& folder);

// Also removes the `stale` files of an earlier run, so that none can pass for this run's. They are
// asked for once the folder is locked. It will not replace or remove any of `inputs`.
void write_files(const std::string& folder, const std::vector<OutputFile>& files,
                 const std::function<std::vector<std::string>()>& stale,
                 const std::vector<std::string>& inputs);

}  // namespace gpufish
