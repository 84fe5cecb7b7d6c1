#include "host/cli/help.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "host/commands/spelling.hpp"
#include "host/families/selection.hpp"
#include "host/input/text.hpp"
#include "host/platform/paths.hpp"

namespace gpufish {

std::string overview() {
  std::string text =
      "Usage: gpufit [COMMAND] [OPTIONS], as in: gpufit --replicates 1000 --model "
      "asmr3\n\nCommands:\n";
  for (const Command& command : commands())
    text += fmt::format("  {:<11}{}\n", command.name, command.help);
  return text + fmt::format(
                    "\nModels: {}\n"
                    "Most runs need only --model, --data, --replicates and --out.\n"
                    "Options: gpufit COMMAND --help; with a model's own, add --model NAME.\n"
                    "Exit status: 0 done; 1 wrong input or call; 2 results written, but failed.\n",
                    fmt::join(model_names(), " "));
}

bool is_listed(const OptionGroup& group, std::string_view command,
               const std::vector<std::string>& arguments) {
  const auto family = std::ranges::find(families(), group.title, &Family::title);
  const bool takes_a_model = is_among(command, kReading);
  if (family == families().end() || !takes_a_model ||
      std::ranges::count(arguments, "--help-all") > 0)
    return true;
  const auto is_named = [&](std::string_view name) {
    return std::ranges::any_of(arguments, [&](const std::string& word) {
      return word == name || word.ends_with(fmt::format("={}", name));
    });
  };
  return std::ranges::any_of(family->models, is_named) ||
         std::ranges::any_of(family->borrowers, is_named);
}

std::string complaint_about(const std::vector<std::string>& words, std::string_view command) {
  const std::string& word = words[0];
  if (word.starts_with('-') && !parse_number(word) &&
      word.find_first_not_of('-') != std::string::npos) {
    const std::string name = word.substr(word.find_first_not_of('-'));
    return complaint_about_option(name.substr(0, name.find('=')), command);
  }
  std::vector<std::string_view> names;
  for (const Command& each : commands()) names.push_back(each.name);
  std::error_code absent;
  std::string guess(nearest_to(word, names));
  if (word.find('.') != std::string::npos ||
      std::filesystem::is_regular_file(path_named(word), absent))
    guess = "--data " + printable(word);
  if (std::ranges::count(model_names(), word) > 0) guess = "--model " + word;
  return fmt::format("{} was not expected{}", shown(word),
                     guess.empty() || guess == word ? "" : "; did you mean " + guess + "?");
}

}  // namespace gpufish
