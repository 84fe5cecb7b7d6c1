// A fish's tag, where it takes more than one column: a colour or prefix beside the number, or a
// second column of tags.
#pragma once

#include <deque>
#include <span>

#include "host/input/rows.hpp"

namespace gpufish {

class TagColumns {
 public:
  // It takes those that --columns names. `rows` must outlive it.
  explicit TagColumns(RecordRows& rows);

  // For each row that becomes a capture.
  void read();
  // Each tag becomes its fish's whole name, which is valid as long as this is.
  void complete(std::vector<std::string_view>& tags);

 private:
  void add_prefixes(std::vector<std::string_view>& tags);

  RecordRows& rows_;
  std::optional<std::size_t> prefix_;
  std::optional<std::size_t> second_;
  std::vector<std::string_view> prefixes_;
  std::vector<std::string_view> seconds_;
  std::deque<std::string> joined_;
};

// Raises a doubt if one of these unused columns holds tags that would name more fish, or link more.
void doubt_unused_tags(const RecordRows& rows, std::size_t tag_column,
                       std::span<const std::size_t> unused);

}  // namespace gpufish
