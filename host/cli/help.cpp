#include "host/cli/help.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "host/families/selection.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// Letters to add, drop or change, where swapping two neighbours counts as one.
std::size_t edits_between(std::string_view x, std::string_view y) {
  std::vector<std::vector<std::size_t>> cost(x.size() + 1, std::vector<std::size_t>(y.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= x.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= y.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (x[i - 1] == y[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && x[i - 1] == y[j - 2] && x[i - 2] == y[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[x.size()][y.size()];
}

// Empty if none is near.
std::string_view nearest_to(const std::string& word, const std::vector<std::string_view>& names) {
  constexpr std::size_t kLongest = 40;
  const std::string own = lower_case(word.substr(0, kLongest));
  std::string_view best;
  std::size_t fewest = 2 + own.size() / 5;
  for (const std::string_view name : names) {
    const std::size_t edits =
        own.size() > 3 && name.starts_with(own) ? 1 : edits_between(own, name);
    if (edits < fewest) std::tie(best, fewest) = std::pair(name, edits);
  }
  return best;
}

std::string complaint_about_option(const std::string& name, std::string_view command) {
  std::vector<std::string_view> own;
  std::vector<std::string_view> others;  // commands that take it
  for (const OptionGroup& group : option_groups()) {
    for (const OptionSpec& option : group.options) {
      if (option.is_taken_by(command)) own.push_back(option.name);
      if (option.name == name && !option.is_taken_by(command))
        std::ranges::copy(words_of(option.commands), std::back_inserter(others));
    }
  }
  if (!others.empty() && std::ranges::count(own, name) == 0)
    return fmt::format("--{} is not for gpufit {}, but for {}", name, command,
                       fmt::join(others, ", "));
  const std::string_view near = nearest_to(name, own);
  return fmt::format("{} is not an option{}", shown("--" + name),
                     near.empty() ? "" : fmt::format("; did you mean --{}?", near));
}

}  // namespace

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
  if (word.find('.') != std::string::npos || std::filesystem::is_regular_file(word, absent))
    guess = "--data " + printable(word);
  if (std::ranges::count(model_names(), word) > 0) guess = "--model " + word;
  return fmt::format("{} was not expected{}", shown(word),
                     guess.empty() || guess == word ? "" : "; did you mean " + guess + "?");
}

}  // namespace gpufish
