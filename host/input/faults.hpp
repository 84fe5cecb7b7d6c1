// The faults of a table, gathered so that one message can name them all.
#pragma once

#include <string>
#include <vector>

#include "host/input/error.hpp"
#include "host/input/files.hpp"

namespace gpufish {

class Faults {
 public:
  explicit Faults(const TextFile& file) : file_(file) {}

  // One that no skipping of rows can mend. The message names its place.
  void add(std::string message) { general_.push_back(std::move(message)); }
  // `cell` is the text at fault, where --missing could mend it.
  void add(const RowFault& fault, int line, std::string_view cell = {});

  bool stop_the_run() const;
  // It suggests the options that would mend them. `rows` is how many the table has.
  [[noreturn]] void refuse(std::size_t rows) const;
  // By line, with the first fault of each row.
  const std::vector<LeftOut>& bad_rows() const { return bad_rows_; }

 private:
  struct Kind {
    std::string_view name;
    std::string first_message;
    std::vector<int> lines;
  };

  const TextFile& file_;
  std::vector<std::string> general_;
  std::vector<Kind> kinds_;
  std::vector<LeftOut> bad_rows_;
  std::vector<std::string> codes_;  // that seem to mean missing
  bool has_other_faults_ = false;
};

}  // namespace gpufish
