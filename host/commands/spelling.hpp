// What to say of a name that is not known.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

// Empty if none is near.
std::string_view nearest_to(const std::string& word, const std::vector<std::string_view>& names);

std::string complaint_about_option(const std::string& name, std::string_view command);

}  // namespace gpufish
