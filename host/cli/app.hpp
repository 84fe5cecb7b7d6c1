// The command line.
#pragma once

#include <string>
#include <vector>

#include "host/cli/printer.hpp"
#include "host/commands/run.hpp"

namespace gpufish {

// Takes the arguments after the program's name, and returns the exit status.
int run_command_line(const std::vector<std::string>& arguments, const Console& console);

// The whole of a program's `main`, on the standard streams.
int run_program(int count, char** arguments);

}  // namespace gpufish
