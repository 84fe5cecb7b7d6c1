// Says which biology is in force, and where each value came from.
#pragma once

#include "host/families/asmr/biology.hpp"
#include "host/families/family.hpp"

namespace gpufish::asmr {

class BiologySources {
 public:
  // Call it when the biology has been read. `table_file` is empty for records.
  BiologySources(const Options& options, const Biology& biology, const std::string& table_file);

  // Adds a line for each source, and a doubt if another fish's growth is mixed with the chub's
  // figures.
  void tell(DataNotes& notes) const;

 private:
  std::vector<std::string> lines_;
  std::vector<std::string> borrowed_;  // options that another species should have been given
};

}  // namespace gpufish::asmr
