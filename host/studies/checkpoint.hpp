// A sweep's finished blocks, kept on disk so that a sweep that is stopped can go on.
//
// The file is a log. Each entry is a count of doubles, those doubles, and an XXH64 of them seeded
// with the entry's number; counts and checksums are 8 bytes. An entry cut short by a kill fails its
// checksum, and is done again. The file's name is a hash of all that could change a result, the
// program's version included, so a log is only ever read by the sweep that wrote it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/studies/trials.hpp"

namespace gpufish {

class Checkpoint {
 public:
  // Refuses if the same sweep is already running in that folder.
  Checkpoint(const std::string& folder, const std::string& identity);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint();

  // The next block, of `size` outcomes: from the log if it is there, or else from `compute`.
  std::vector<TrialResult> next(std::size_t size,
                                const std::function<std::vector<TrialResult>()>& compute);
  int blocks_resumed() const { return resumed_; }
  // Once the results are safely written.
  void remove();

 private:
  bool read_entry(std::vector<TrialResult>& block);
  void append(const std::vector<TrialResult>& block);
  [[noreturn]] void fail() const;

  std::string path_;
  int file_ = -1;
  std::int64_t end_ = 0;  // of the last good entry
  std::uint64_t entries_ = 0;
  int resumed_ = 0;
};

}  // namespace gpufish
