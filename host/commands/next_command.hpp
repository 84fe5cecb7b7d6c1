// The command that would act on what the readers have said.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/input/options.hpp"

namespace gpufish {

class NextCommand {
 public:
  // A flag has no value. The values of a list gather.
  void suggest(const std::string& option, const std::string& value);

  // The suggestions, with those of the user's own items that they must repeat.
  std::vector<Setting> settings(const Options& options) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace gpufish
