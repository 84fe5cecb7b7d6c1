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

  // `arguments` with the suggestions put in, quoted for a shell. Empty if there are none.
  std::string text(const std::vector<std::string>& arguments, const Options& options) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace gpufish
