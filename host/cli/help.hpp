// The first page of help, and what to say of a word that is not understood.
#pragma once

#include <string>
#include <vector>

#include "host/commands/catalogue.hpp"

namespace gpufish {

// The text of --help, which fits on one screen.
std::string overview();

// Whether `gpufit COMMAND --help` lists a group. A model's own options come with that model.
bool is_listed(const OptionGroup& group, std::string_view command,
               const std::vector<std::string>& arguments);

// For `gpufit completion`.
std::string completion_script();

// The message about the first word that the command did not understand.
std::string complaint_about(const std::vector<std::string>& words, std::string_view command);

}  // namespace gpufish
