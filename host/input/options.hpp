// Settings from the command line and from files, read by name with their types and limits.
//
// Reading a setting also records it. That is how run.json lists the defaults in force, and how a
// setting that would have had no effect comes to be noticed.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace gpufish {

struct OptionSpec {
  std::string_view name;
  std::string_view placeholder;  // empty for a flag; ends in ",..." for a list
  std::string_view help;
  std::string_view commands;  // separated by spaces

  bool is_taken_by(std::string_view command) const;
  bool is_flag() const { return placeholder.empty(); }
  bool is_list() const { return placeholder.ends_with(",..."); }
};

struct Setting {
  std::vector<std::string> path;  // the option's name; or a TOML table's names, then the key
  std::vector<std::string> values;
  std::string file;  // empty for the command line
  int line = 0;

  [[noreturn]] void refuse(std::string_view cause) const;
  std::string place() const;
};

// A setting's values, from the text of one value or of a list with commas.
std::vector<std::string> setting_values(const std::string& text, bool is_list);

struct Range {
  double lowest = -std::numeric_limits<double>::max();
  double highest = std::numeric_limits<double>::max();
  bool excludes_lowest = false;
};

constexpr Range above(double lowest, double highest = std::numeric_limits<double>::max()) {
  return {lowest, highest, true};
}

class Options {
 public:
  using Value =
      std::variant<bool, std::int64_t, std::uint64_t, double, std::string, std::vector<double>>;

  // An option that is already set keeps its value, unless `replace`.
  void add(Setting setting, bool replace = false);
  const Setting* find(std::string_view name) const;
  bool has(std::string_view name) const { return find(name) != nullptr; }
  const std::vector<Setting>& all() const { return settings_; }
  // The settings in a TOML table, in the order of the file.
  std::vector<Setting> section(std::string_view name) const;

  bool flag(std::string_view name);
  double number(std::string_view name, double fallback, Range range);
  int integer(std::string_view name, int fallback, int lowest, int highest);
  std::optional<int> integer(std::string_view name, int lowest, int highest);
  std::uint64_t unsigned_integer(std::string_view name, std::uint64_t fallback);
  std::vector<double> numbers(std::string_view name, std::vector<double> fallback, Range range);
  std::string text(std::string_view name, std::string_view fallback);
  std::vector<std::string> words(std::string_view name, std::vector<std::string> fallback);
  std::string choice(std::string_view name, std::string_view fallback,
                     const std::vector<std::string_view>& choices);
  // Empty if not given. A path in a file is taken from that file's folder.
  std::string path(std::string_view name);

  // Names where the option was given, or just the option if it was not.
  [[noreturn]] void refuse(std::string_view name, std::string_view cause) const;
  template <class First, class... Rest>
  [[noreturn]] void refuse(std::string_view name, fmt::format_string<First, Rest...> text,
                           First&& first, Rest&&... rest) const {
    refuse(name, fmt::format(text, std::forward<First>(first), std::forward<Rest>(rest)...));
  }

  const std::map<std::string, Value, std::less<>>& in_force() const { return in_force_; }
  std::vector<Setting> unread() const;
  // For settings that were read through a copy. Those in `except` are not recorded.
  void count_as_read(const Options& copy, const std::vector<std::string>& except);

 private:
  const std::string* single(std::string_view name) const;
  double checked(std::string_view name, const std::string& text, Range range) const;
  template <class T>
  T record(std::string_view name, T value);

  std::vector<Setting> settings_;
  std::map<std::string, Value, std::less<>> in_force_;
};

}  // namespace gpufish
