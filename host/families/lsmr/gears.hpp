// Which gear group each capture record belongs to, and how much effort each group made.
#pragma once

#include "host/input/options.hpp"
#include "host/input/records.hpp"
#include "host/output/table.hpp"
#include "models/lsmr/tables.hpp"

namespace gpufish::lsmr {

class Gears {
 public:
  // From the gear column of `file`, --gear-map and --gear-groups.
  Gears(const TextFile& file, const Records& records, Options& options, InputFiles& inputs);

  const std::vector<std::string>& names() const { return names_; }
  // As written in the records, and its group. Either is empty if it is not known.
  std::string code(const Capture& capture) const;
  std::string group(const Capture& capture) const;
  // Among the names, or -1.
  int number(const Capture& capture) const;

 private:
  std::vector<std::string> codes_;  // by line; empty if there is no gear column
  std::map<std::string, std::string> groups_;
  std::vector<std::string> names_;
};

// Sets the effort of `tables` from a CSV file. Rows for other years and gears are counted, and the
// count is returned.
int read_effort(const TextFile& file, Tables& tables);
Table effort_table(const Tables& tables);

}  // namespace gpufish::lsmr
