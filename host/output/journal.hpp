// Finished work, kept on disk so that a run that is stopped can go on.
//
// The file is a log. Each entry is a count of doubles, those doubles, and an XXH64 of them seeded
// with the entry's number; counts and checksums are 8 bytes. An entry cut short by a kill fails its
// checksum, and is done again. The file's name is a hash of all that could change a result, the
// program's version included, so a log is only ever read by the run that wrote it.
#pragma once

#include <chrono>
#include <cstdint>
#include <fstream>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "host/platform/platform.hpp"

namespace gpufish {

class Journal {
 public:
  using Clock = std::chrono::steady_clock;
  // What a kill can lose of a fit or of a chain. A shorter run never touches the disk.
  static constexpr std::chrono::milliseconds kInterval{500};

  // Entries wait in memory until `delay` has passed.
  Journal(std::string folder, const std::string& command, const std::string& identity,
          std::chrono::milliseconds delay = kInterval);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  const std::string& path() const { return path_; }
  // By the same run in another process. This one then keeps nothing.
  bool is_taken() const { return is_taken_; }
  // The next of an earlier run's entries. There are none after the first `append`.
  std::optional<std::vector<double>> read();
  int entries_read() const {
    return entries_read_ + read_in_parts_ + (part_ ? part_->entries_read_ : 0);
  }
  // Any thread may call it.
  void append(const std::vector<double>& entry);
  // A log of its own for the next part of the run, such as a peel. The last one ends here.
  Journal* next_part();
  // Once the results are safely written.
  void remove();

 private:
  void open_file(bool creates);
  [[noreturn]] void fail() const;

  std::string folder_;
  std::string path_;
  Clock::time_point first_write_;
  std::mutex mutex_;
  std::optional<platform::Lock> lock_;
  std::fstream file_;
  bool is_taken_ = false;
  std::int64_t end_ = 0;  // of the last good entry
  std::uint64_t entries_ = 0;
  int entries_read_ = 0;
  std::string waiting_;
  std::string command_;
  std::unique_ptr<Journal> part_;
  std::vector<std::string> part_paths_;
  int read_in_parts_ = 0;
};

// Takes an entry's values in order.
class EntryReader {
 public:
  explicit EntryReader(const std::vector<double>& entry) : entry_(entry) {}

  bool done() const { return at_ == entry_.size(); }
  double number() { return entry_.at(at_++); }
  int integer() { return static_cast<int>(number()); }
  // As add_list wrote it.
  std::vector<double> list() {
    std::vector<double> values(integer());
    for (double& value : values) value = number();
    return values;
  }

 private:
  const std::vector<double>& entry_;
  std::size_t at_ = 0;
};

inline void add_list(const std::vector<double>& values, std::vector<double>& entry) {
  entry.push_back(static_cast<double>(values.size()));
  entry.insert(entry.end(), values.begin(), values.end());
}

}  // namespace gpufish
