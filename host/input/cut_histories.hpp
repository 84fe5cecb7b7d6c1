// Whether --keep takes some captures of a fish, and leaves out others.
#pragma once

#include "host/input/records.hpp"
#include "host/input/rows.hpp"

namespace gpufish {

class CutHistories {
 public:
  // It listens to `rows` for as long as it lasts.
  CutHistories(RecordRows& rows, std::size_t tag_column, std::optional<std::size_t> length_column);
  CutHistories(const CutHistories&) = delete;
  CutHistories& operator=(const CutHistories&) = delete;
  ~CutHistories() { rows_.on_not_kept = nullptr; }

  // It may raise a doubt. `tags` are beside the captures that were kept.
  void review(std::span<const std::string_view> tags, std::span<const Capture> captures) const;

 private:
  struct Row {
    std::string_view tag;
    std::size_t column;  // for which it was left out
    bool is_measured;
  };

  RecordRows& rows_;
  std::vector<Row> left_out_;
};

}  // namespace gpufish
