// A table of a run's own results, read back. Figures drawn from it show just what the files say.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "host/output/folder.hpp"

namespace gpufish::report {

class Sheet {
 public:
  using Rows = std::vector<int>;
  struct Group {
    std::string name;
    Rows rows;
  };

  // It is empty if there is no such file. With `wanted`, it keeps those columns only.
  Sheet(const std::vector<OutputFile>& files, std::string_view name,
        const std::vector<std::string>& wanted = {});
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  const std::vector<std::string>& columns() const { return columns_; }
  bool has(std::string_view column) const;
  // Empty, and NaN, where there is no such column.
  std::string_view text(int row, std::string_view column) const;
  double number(int row, std::string_view column) const;
  double sum(const Rows& among, std::string_view column) const;
  double weighted_mean(const Rows& among, std::string_view column, std::string_view weights) const;

  Rows rows() const;
  // In a pattern, a final * stands for anything, and a final # for a number.
  Rows where(const Rows& among, std::string_view column, std::string_view pattern) const;
  Rows where(std::string_view column, std::string_view pattern) const {
    return where(rows(), column, pattern);
  }
  // By their values in these columns, in order of appearance.
  std::vector<Group> groups(const Rows& among, const std::vector<std::string>& columns) const;

 private:
  std::string_view take_cell(std::string_view& rest);

  std::vector<std::string> columns_;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unquoted_;
};

bool matches(std::string_view text, std::string_view pattern);

}  // namespace gpufish::report
