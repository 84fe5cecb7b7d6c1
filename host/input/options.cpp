#include "host/input/options.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

#include "host/input/error.hpp"
#include "host/input/files.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::string describe(const Range& range) {
  std::string text =
      fmt::format("{} {:.10g}", range.excludes_lowest ? "above" : "at least", range.lowest);
  if (range.highest < Range{}.highest) text += fmt::format(" and at most {:.10g}", range.highest);
  return text;
}

}  // namespace

bool OptionSpec::is_taken_by(std::string_view command) const {
  return fmt::format(" {} ", commands).find(fmt::format(" {} ", command)) != std::string::npos;
}

std::string Setting::place() const {
  if (file.empty()) return "--" + path.front();
  return fmt::format("{}: {}", place_name(file, line), fmt::join(path, "."));
}

void Setting::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(), cause));
}

void Options::add(Setting setting, bool replace) {
  const auto known = std::ranges::find(settings_, setting.path, &Setting::path);
  if (known == settings_.end()) {
    settings_.push_back(std::move(setting));
  } else if (replace) {
    *known = std::move(setting);
  }
}

const Setting* Options::find(std::string_view name) const {
  const auto found = std::ranges::find_if(settings_, [&](const Setting& setting) {
    return setting.path.size() == 1 && setting.path[0] == name;
  });
  return found == settings_.end() ? nullptr : &*found;
}

std::vector<Setting> Options::section(std::string_view name) const {
  std::vector<Setting> found;
  for (const Setting& setting : settings_) {
    if (setting.path.size() > 1 && setting.path[0] == name) found.push_back(setting);
  }
  return found;
}

void Options::refuse(std::string_view name, std::string_view cause) const {
  if (const Setting* setting = find(name)) setting->refuse(cause);
  Setting{{std::string(name)}}.refuse(cause);
}

const std::string* Options::single(std::string_view name) const {
  const Setting* setting = find(name);
  if (setting == nullptr) return nullptr;
  if (setting->values.size() != 1) setting->refuse("takes one value, not a list");
  return setting->values.data();
}

double Options::checked(std::string_view name, const std::string& text, Range range) const {
  const auto value = parse_number(trimmed(text));
  if (!value) refuse(name, shown(text) + " is not a number");
  if (*value < range.lowest || *value > range.highest ||
      (range.excludes_lowest && *value == range.lowest)) {
    refuse(name, fmt::format("{} is impossible: it must be {}", text, describe(range)));
  }
  return *value;
}

template <class T>
T Options::record(std::string_view name, T value) {
  in_force_.insert_or_assign(std::string(name), value);
  return value;
}

std::vector<std::string> setting_values(const std::string& text, bool is_list) {
  std::vector<std::string> values;
  std::istringstream items(text);
  for (std::string item; std::getline(items, item, is_list ? ',' : '\0');) values.push_back(item);
  return values;
}

bool Options::flag(std::string_view name) {
  const std::string* text = single(name);
  if (text != nullptr && *text != "true" && *text != "false") refuse(name, "must be true or false");
  return record(name, text != nullptr && *text == "true");
}

double Options::number(std::string_view name, double fallback, Range range) {
  const std::string* text = single(name);
  return record(name, text != nullptr ? checked(name, *text, range) : fallback);
}

std::optional<int> Options::integer(std::string_view name, int lowest, int highest) {
  const std::string* text = single(name);
  if (text == nullptr) return std::nullopt;
  const double value =
      checked(name, *text, {static_cast<double>(lowest), static_cast<double>(highest)});
  if (value != std::floor(value)) refuse(name, *text + " is not a whole number");
  return static_cast<int>(record(name, static_cast<std::int64_t>(value)));
}

int Options::integer(std::string_view name, int fallback, int lowest, int highest) {
  return static_cast<int>(
      record<std::int64_t>(name, integer(name, lowest, highest).value_or(fallback)));
}

std::uint64_t Options::unsigned_integer(std::string_view name, std::uint64_t fallback) {
  std::uint64_t value = fallback;
  if (const std::string* text = single(name)) {
    const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), value);
    if (error != std::errc{} || end != text->data() + text->size()) {
      refuse(name, shown(*text) + " is not a whole number from 0 to 2^64 - 1");
    }
  }
  return record(name, value);
}

std::vector<double> Options::numbers(std::string_view name, std::vector<double> fallback,
                                     Range range) {
  if (const Setting* setting = find(name)) {
    fallback.clear();
    for (const std::string& text : setting->values) fallback.push_back(checked(name, text, range));
  }
  return record(name, std::move(fallback));
}

std::string Options::text(std::string_view name, std::string_view fallback) {
  const std::string* given = single(name);
  if (given != nullptr && given->empty()) refuse(name, "is empty");
  return record(name, given != nullptr ? *given : std::string(fallback));
}

std::vector<std::string> Options::words(std::string_view name, std::vector<std::string> fallback) {
  if (const Setting* setting = find(name)) fallback = setting->values;
  record(name, fmt::format("{}", fmt::join(fallback, ",")));
  return fallback;
}

std::string Options::choice(std::string_view name, std::string_view fallback,
                            const std::vector<std::string_view>& choices) {
  std::string value = text(name, fallback);
  if (std::ranges::find(choices, value) == choices.end()) {
    refuse(name, fmt::format("{} is not one of {}", shown(value), fmt::join(choices, ", ")));
  }
  return value;
}

std::string Options::path(std::string_view name) {
  const Setting* setting = find(name);
  if (setting == nullptr) return {};
  return record(name, path_beside(setting->file, text(name, {})));
}

void Options::count_as_read(const Options& copy, const std::vector<std::string>& except) {
  for (const auto& entry : copy.in_force_) {
    if (std::ranges::count(except, entry.first) == 0) in_force_.insert(entry);
  }
}

std::vector<Setting> Options::unread() const {
  std::vector<Setting> found;
  for (const Setting& setting : settings_) {
    if (setting.path.size() == 1 && !in_force_.contains(setting.path[0])) found.push_back(setting);
  }
  return found;
}

}  // namespace gpufish
