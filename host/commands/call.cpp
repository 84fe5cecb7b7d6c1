#include "host/commands/call.hpp"

#include <algorithm>

#include "host/commands/catalogue.hpp"
#include "host/commands/spelling.hpp"
#include "host/engine/interruption.hpp"
#include "host/input/config.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// As the command line takes them.
void put_in_form(Setting& setting, const OptionSpec& spec) {
  if (spec.is_list()) {
    std::vector<std::string> items;
    for (const std::string& text : setting.values)
      std::ranges::copy(setting_values(text, true), std::back_inserter(items));
    setting.values = std::move(items);
  } else if (spec.is_flag() && setting.values.size() == 1) {
    const std::string word = lower_case(setting.values[0]);
    if (is_among(word, "true t yes y on 1")) setting.values = {"true"};
    if (is_among(word, "false f no n off 0")) setting.values = {"false"};
  }
}

void take_settings(std::vector<Setting> settings, const Command& command, Run& run) {
  std::vector<OptionSpec> known;
  for (const OptionGroup& group : option_groups())
    known.insert(known.end(), group.options.begin(), group.options.end());
  for (Setting& setting : settings) {
    const std::string name = setting.path.at(0);
    const auto spec = std::ranges::find_if(known, [&](const OptionSpec& each) {
      return each.name == name && each.is_taken_by(command.name);
    });
    if (spec == known.end() && name != command.operands)
      throw InputError(complaint_about_option(name, command.name));
    if (spec != known.end()) put_in_form(setting, *spec);
    if (const Setting* earlier = run.options.find(name)) {
      if (spec == known.end() || !spec->is_list()) setting.refuse("is given twice");
      setting.values.insert(setting.values.begin(), earlier->values.begin(), earlier->values.end());
    }
    run.options.add(std::move(setting), true);
  }
  if (!run.options.has("config")) return;
  read_config(run.inputs.read(run.options.path("config")), known, config_sections(), command.name,
              run.options);
}

}  // namespace

CallResult perform(Call call, Listener& listener) {
  const StopWatcher watcher(call.stop);
  Run run(listener, call.has_folder);
  try {
    const auto command = std::ranges::find(commands(), call.command, &Command::name);
    if (command == commands().end() || command->run == nullptr)
      throw InputError(shown(call.command) + " is not a command");
    run.record.command = command->name;
    run.own_rule = std::move(call.own_rule);
    for (auto& [name, bytes] : call.inputs) run.inputs.hold(name, std::move(bytes));
    take_settings(std::move(call.settings), *command, run);
    run.choose_reading();
    const int status = command->run(run);
    stop_if_asked();
    return std::move(run).result(status);
  } catch (const InputError& error) {
    throw Refusal(error, run.next_command.settings(run.options));
  }
}

void save(const CallResult& result, const Mover& mover) {
  if (result.files.empty()) return;
  std::vector<std::string> inputs;
  for (const InputRecord& input : result.record.inputs) inputs.push_back(input.file);
  const std::string record = result.folder + "/" + result.files.back().name;
  write_files(
      result.folder, result.files, [&] { return files_recorded_in(record); }, inputs, mover);
  if (result.remove_checkpoints) result.remove_checkpoints();
}

std::string failure_text(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr
             ? "out of memory; try fewer replicates or a smaller --batch-size"
             : error.what();
}

}  // namespace gpufish
