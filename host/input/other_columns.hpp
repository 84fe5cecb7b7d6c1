// Columns of a few values that are not used, but may say what a row is, or whose fish it is.
#pragma once

#include "host/input/records.hpp"
#include "host/input/rows.hpp"

namespace gpufish {

// Whether a value is a usual word for a row that is no capture: a fish that was missed, or only
// heard by an antenna.
bool means_no_capture(std::string_view value);

class OtherColumns {
 public:
  struct Column {
    std::size_t place;
    std::vector<std::string_view> values{""};  // the first is blank
    std::vector<std::uint8_t> codes;           // by capture
  };

  // `rows` must have begun, and must outlive it.
  explicit OtherColumns(const RecordRows& rows);

  // For each row that becomes a capture.
  void read();
  // It raises doubts. The captures are all those that were read, with their fish.
  void review(std::span<const Capture> captures, int fish) const;
  // Those that have too many values for it.
  const std::vector<std::size_t>& with_many_values() const { return varied_; }

 private:
  const RecordRows& rows_;
  std::vector<Column> columns_;
  std::vector<std::size_t> varied_;
};

}  // namespace gpufish
