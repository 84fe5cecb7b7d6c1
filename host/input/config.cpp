#include "host/input/config.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::string text_of(const toml::node& node, const Setting& setting) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return fmt::format("{}", whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* array = node.as_array()) {  // a list inside a list
    std::string joined;
    for (const toml::node& item : *array) {
      joined.append(joined.empty() ? "" : ",").append(text_of(item, setting));
    }
    return joined;
  }
  setting.refuse("must be a number, text, true, false or a list of these");
}

// The tables of an array of tables get their position as a name.
void flatten(const toml::node& node, Setting setting, std::vector<Setting>& settings) {
  setting.line = static_cast<int>(node.source().begin.line);
  const auto descend = [&](std::string name, const toml::node& child) {
    Setting inner = setting;
    inner.path.push_back(std::move(name));
    flatten(child, std::move(inner), settings);
  };
  const toml::array* array = node.as_array();
  if (const toml::table* table = node.as_table()) {
    if (table->empty() && !setting.path.empty()) setting.refuse("the table is empty");
    for (const auto& [key, child] : *table) descend(std::string(key.str()), child);
  } else if (node.is_array_of_tables()) {
    for (std::size_t i = 0; i < array->size(); ++i) descend(fmt::format("#{}", i + 1), (*array)[i]);
  } else if (array != nullptr) {
    for (const toml::node& item : *array) setting.values.push_back(text_of(item, setting));
    settings.push_back(std::move(setting));
  } else {
    setting.values.push_back(text_of(node, setting));
    settings.push_back(std::move(setting));
  }
}

}  // namespace

std::string option_name(std::string_view key) {
  std::string name(key);
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string config_text(const Options& options, const std::vector<OptionSpec>& wanted) {
  std::ostringstream text;
  for (const OptionSpec& spec : wanted) {
    const Setting* given = options.find(spec.name);
    if (given == nullptr || given->values.empty()) continue;
    toml::array values;
    for (const std::string& value : given->values) values.push_back(value);
    text << spec.name << " = " << toml::toml_formatter(spec.is_list() ? values : values[0]) << '\n';
  }
  return text.str();
}

void read_config(const TextFile& file, const std::vector<OptionSpec>& known,
                 const std::vector<std::string_view>& sections, std::string_view command,
                 Options& options) {
  std::vector<Setting> settings;
  try {
    flatten(toml::parse(file.text), {.file = file.name}, settings);
  } catch (const toml::parse_error& error) {
    refuse_at(file.name, static_cast<int>(error.source().begin.line), "not valid TOML: {}",
              error.description());
  }
  std::ranges::stable_sort(settings, {}, &Setting::line);
  std::set<std::string> seen;
  for (Setting& setting : settings) {
    if (setting.path.size() == 1) {
      const std::string name = option_name(setting.path[0]);
      if (name == "config" || std::ranges::count(known, name, &OptionSpec::name) == 0)
        setting.refuse("unknown setting");
      if (!seen.insert(name).second) setting.refuse("is set twice");
      const auto spec = std::ranges::find_if(
          known, [&](const OptionSpec& x) { return x.name == name && x.is_taken_by(command); });
      if (spec == known.end()) continue;
      setting.path[0] = name;
      // A list may be one text, as on the command line.
      if (spec->is_list() && setting.values.size() == 1) setting.values = split(setting.values[0]);
    } else if (std::ranges::find(sections, setting.path[0]) == sections.end()) {
      setting.refuse(fmt::format("unknown table {}; options go above the first table",
                                 shown(setting.path[0])));
    }
    options.add(std::move(setting));
  }
}

}  // namespace gpufish
