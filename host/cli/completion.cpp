#include <fmt/ranges.h>

#include <algorithm>

#include "host/cli/help.hpp"
#include "host/commands/catalogue.hpp"
#include "host/families/selection.hpp"

namespace gpufish {
namespace {

constexpr std::string_view kScript =
    R"(# Completion of gpufit, for bash. In zsh, run bashcompinit first.
_gpufit() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD-1]}} words
  case $before in
{0}    *)
      case ${{COMP_WORDS[1]}} in
{1}      esac
      if [[ $word != -* ]]; then
        ((COMP_CWORD == 1)) || return 0 # which leaves it to file names
        words='{2}'
      fi
      ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _gpufit gpufit
)";

// Empty unless it takes one of a few words.
std::string choices_of(const OptionSpec& option) {
  if (option.name == "model") return fmt::format("{}", fmt::join(model_names(), " "));
  if (option.name == "resample") return fmt::format("{}", fmt::join(resample_names(), " "));
  std::string words(option.placeholder);
  if (words.find('|') == std::string::npos) return {};
  std::ranges::replace(words, '|', ' ');
  return words;
}

}  // namespace

std::string completion_script() {
  std::vector<OptionSpec> options;
  for (const OptionGroup& group : option_groups())
    options.insert(options.end(), group.options.begin(), group.options.end());
  std::string values;
  for (const OptionSpec& option : options) {
    if (const std::string words = choices_of(option); !words.empty())
      values += fmt::format("    --{}) words='{}' ;;\n", option.name, words);
  }
  std::string flags;
  std::vector<std::string_view> names;
  for (const Command& command : commands()) {
    std::string words = "--help";
    for (const OptionSpec& option : options) {
      if (option.is_taken_by(command.name)) words.append(" --").append(option.name);
    }
    // The default command ends up last, and takes whatever else comes.
    flags.insert(
        0, fmt::format("        {}) words='{}' ;;\n", names.empty() ? "*" : command.name, words));
    names.push_back(command.name);
  }
  return fmt::format(kScript, values, flags, fmt::join(names, " "));
}

}  // namespace gpufish
