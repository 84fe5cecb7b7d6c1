// The command line.
#pragma once

#include <string>
#include <vector>

#include "host/cli/run.hpp"

namespace gpufish {

// Takes the arguments after the program's name, and returns the exit status.
int run_command_line(const std::vector<std::string>& arguments, const Console& console);

}  // namespace gpufish
