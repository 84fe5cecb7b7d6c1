#include "host/commands/next_command.hpp"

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

std::vector<Setting> NextCommand::settings(const Options& options) const {
  std::vector<Setting> advice;
  for (const auto& [option, values] : values_) {
    advice.push_back({{option}, with_own_items(option, values, options)});
    if (advice.back().values == std::vector<std::string>{""}) advice.back().values.clear();
  }
  return advice;
}

}  // namespace gpufish
