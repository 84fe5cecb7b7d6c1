// What the user has said about the form of the input files, and where remarks on them go.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/options.hpp"

namespace gpufish {

// A row that could not be used, or that is in doubt.
struct LeftOut {
  int line;
  std::string_view reason;  // a literal
};

// An empty setting leaves it to the file.
struct Reading {
  std::map<std::string, std::string, std::less<>> columns;  // the file's name for each of ours
  std::string date_order;
  std::string length_unit;
  std::string decimal;
  std::string sheet;
  std::string data_name;  // of the file that --data gives

  std::function<void(const std::string&)> warn = [](const std::string&) {};
  // Takes a file's name, and rows of it that are used although they look wrong.
  std::function<void(const std::string&, const std::vector<LeftOut>&)> doubt =
      [](const std::string&, const std::vector<LeftOut>&) {};
  // Takes the place, the field and the text of each value in an ADMB file. It may be empty.
  std::function<void(const std::string&, std::string_view, std::string_view)> echo;
};

std::vector<OptionSpec> reading_options(std::string_view commands);
// All but --echo, which needs somewhere to write.
Reading reading_from(Options& options);

}  // namespace gpufish
