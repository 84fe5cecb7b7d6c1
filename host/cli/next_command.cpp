#include "host/cli/next_command.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

bool gathers(std::string_view option) { return is_among(option, "columns keep missing"); }

// The command line replaces a list in a settings file, so the user's own items are repeated.
std::vector<std::string> with_own_items(const std::string& option, std::vector<std::string> items,
                                        const Options& options) {
  const Setting* own = options.find(option);
  if (own == nullptr || !gathers(option)) return items;
  std::vector<std::string> all;
  for (const std::string& item : own->values) {
    const std::string column = item.substr(0, item.find('=') + 1);
    const auto replaces = [&](const std::string& other) { return other.starts_with(column); };
    if (option != "columns" || column.empty() || std::ranges::none_of(items, replaces))
      all.push_back(item);
  }
  all.insert(all.end(), items.begin(), items.end());
  return all;
}

}  // namespace

void NextCommand::suggest(const std::string& option, const std::string& value) {
  std::vector<std::string>& values = values_[option];
  // Peels and scenarios may each have a commonest species of their own.
  if (!values.empty() && (option == "keep" || !gathers(option))) return;
  if (std::ranges::count(values, value) == 0) values.push_back(value);
}

std::string NextCommand::text(const std::vector<std::string>& arguments,
                              const Options& options) const {
  if (values_.empty()) return {};
  std::string command = "gpufit";
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    const std::size_t equals = word.find('=');
    const auto replaced = values_.find(word.starts_with("--") ? word.substr(2, equals - 2) : "");
    if (replaced == values_.end()) {
      // A model is suggested to these when the data are not what they take.
      if (i > 0 || !is_among(word, "check assess") || !values_.contains("model"))
        command += " " + shell_word(word);
    } else if (equals == std::string::npos && !replaced->second[0].empty()) {
      ++i;
    }
  }
  for (const auto& [option, values] : values_) {
    const std::string value =
        fmt::format("{}", fmt::join(with_own_items(option, values, options), ","));
    command += " --" + option;
    if (!value.empty()) command += (value.starts_with('-') ? "=" : " ") + shell_word(value);
  }
  return command;
}

}  // namespace gpufish
