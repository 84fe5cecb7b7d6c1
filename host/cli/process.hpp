// What only a program may do to its process. The library must leave its user's alone.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace gpufish {

// Sets up the standard streams, the signals and the heap. It returns the arguments after the
// program's name, in UTF-8.
std::vector<std::string> prepare_process(int count, char** arguments);

// Part of the above. Page faults would otherwise take a sixth of a short run.
void prepare_heap();

bool stderr_is_terminal();

// Ctrl-C and the like wait until `work` has ended, or are lost.
void without_interruption(const std::function<void()>& work);

// Where the system allows it, not even a kill can stop `moves` halfway. It returns their error
// number.
int move_files_safely(const std::function<int()>& moves);

}  // namespace gpufish
