// The output folder. A run's files appear together, or the folder stays as it was.
#pragma once

#include <functional>
#include <memory>

#include "host/output/table.hpp"

namespace gpufish {

struct OutputFile {
  std::string name;
  std::string content;
  std::shared_ptr<const Table> table;  // if the content is a table's CSV
};

inline OutputFile csv_file(std::string name, Table table) {
  return {std::move(name), table.to_csv(), std::make_shared<const Table>(std::move(table))};
}

// Refuses a folder that could not be written, before any work is done. It creates nothing.
void check_writable(const std::string& folder);

// Calls the moves that put new files in the place of old ones, and returns their error number.
using Mover = std::function<int(const std::function<int()>& moves)>;

// Also removes the `stale` files of an earlier run, so that none can pass for this run's. They are
// asked for once the folder is locked. It will not replace or remove any of `inputs`.
void write_files(const std::string& folder, const std::vector<OutputFile>& files,
                 const std::function<std::vector<std::string>()>& stale,
                 const std::vector<std::string>& inputs, const Mover& mover = {});

}  // namespace gpufish
