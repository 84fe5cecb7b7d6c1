// Every command and option that the program knows.
#pragma once

#include <span>

#include "host/commands/run.hpp"

namespace gpufish {

struct Command {
  std::string_view name;
  std::string_view help;
  int (*run)(Run&);                // null for one that only the command line has
  std::string_view operands = {};  // the setting that words without a flag go to
};

struct OptionGroup {
  std::string_view title;
  std::vector<OptionSpec> options;
};

// The default command comes first.
std::span<const Command> commands();
std::vector<OptionGroup> option_groups();
bool writes_report(std::string_view command);
// Those that may differ between the designs of a sweep.
std::vector<OptionSpec> grid_options();
// The tables that a settings file may hold.
std::vector<std::string_view> config_sections();

}  // namespace gpufish
