// Looks up, filters and groups the rows of a table of results.
#pragma once

#include <map>

#include "host/output/folder.hpp"
#include "host/report/captions.hpp"

namespace gpufish::report {

class Sheet {
 public:
  using Rows = std::vector<int>;
  struct Group {
    std::string name;
    Rows rows;
  };

  // The table must outlive it.
  explicit Sheet(const Table& table) : table_(&table) {}
  // It is empty if there is no such file. Its numbers are rounded as the file's are, so that merged
  // shards, which keep only the files, give the same report as one run.
  Sheet(const std::vector<OutputFile>& files, std::string_view name);
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  std::vector<std::string> columns() const;
  bool has(std::string_view column) const { return table_->find(column) != nullptr; }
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
  Table read_;  // from a file that has only its CSV
  const Table* table_ = &read_;
  bool rounds_ = false;
  mutable std::map<double, std::string> labels_;
};

bool matches(std::string_view text, std::string_view pattern);

// Adds a plain caption for each series of the residuals that has none.
Captions with_every_series(Captions captions, const Sheet& residuals);

}  // namespace gpufish::report
