// Settings from a TOML file.
#pragma once

#include <vector>

#include "host/input/files.hpp"
#include "host/input/options.hpp"

namespace gpufish {

// A key at the top is an option's name, with hyphens or underscores. Tables other than `sections`,
// and unknown keys, are refused. Options that are already set keep their values, and those of other
// commands are passed over.
void read_config(const TextFile& file, const std::vector<OptionSpec>& known,
                 const std::vector<std::string_view>& sections, std::string_view command,
                 Options& options);

// Those of these options that were given, as `read_config` takes them.
std::string config_text(const Options& options, const std::vector<OptionSpec>& wanted);

// The option that a TOML key stands for.
std::string option_name(std::string_view key);

}  // namespace gpufish
