// The first page of help, and what to say of a word that is not understood.
#pragma once

#include <string>
#include <vector>

#include "host/cli/catalogue.hpp"

namespace gpufish {

// It fits on a screen.
std::string overview();

// Whether `gpufit COMMAND --help` lists a group. A model's own options come with that model.
bool is_listed(const OptionGroup& group, std::string_view command,
               const std::vector<std::string>& arguments);

// Of the first of the words that the command did not take.
std::string complaint_about(const std::vector<std::string>& words, std::string_view command);

}  // namespace gpufish
