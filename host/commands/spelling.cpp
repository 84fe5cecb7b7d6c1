#include "host/commands/spelling.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "host/commands/catalogue.hpp"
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

}  // namespace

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

}  // namespace gpufish
