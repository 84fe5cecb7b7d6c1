#include "host/cli/app.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <cerrno>
#include <iostream>

#include "host/cli/help.hpp"
#include "host/cli/process.hpp"
#include "host/commands/catalogue.hpp"
#include "host/input/error.hpp"

namespace gpufish {
namespace {

// CLI11 only gathers text. Options checks it, in the same way for the command line and for files.
void declare_option(CLI::App& app, const OptionSpec& spec, std::string_view group,
                    Options& options) {
  const std::string name(spec.name);
  const auto store = [&options, name](const std::vector<std::string>& values) {
    options.add({{name}, values}, true);
    return true;
  };
  CLI::Option* option = nullptr;
  if (spec.is_flag()) {
    option = app.add_flag_function(
        "--" + name, [store](std::int64_t count) { store({count > 0 ? "true" : "false"}); },
        std::string(spec.help));
  } else {
    option = app.add_option("--" + name, store, std::string(spec.help));
    option->option_text(std::string(spec.placeholder));
    if (spec.is_list()) option->delimiter(',')->take_all();
  }
  option->group(std::string(group));
}

void declare(CLI::App& app, const Command& command, const std::vector<std::string>& arguments,
             Options& options) {
  if (const std::string name(command.operands); !name.empty()) {
    app.add_option_function<std::vector<std::string>>(name, [&options, name](const auto& values) {
      options.add({{name}, values});
    });
  }
  for (const OptionGroup& group : option_groups()) {
    // CLI11 hides a group that has no title.
    const std::string_view title = is_listed(group, command.name, arguments) ? group.title : "";
    for (const OptionSpec& spec : group.options) {
      if (spec.is_taken_by(command.name)) declare_option(app, spec, title, options);
    }
  }
}

int call_and_print(Call call, const std::vector<std::string>& arguments, const Console& console) {
  Printer printer(console);
  try {
    const CallResult result = perform(std::move(call), printer);
    without_interruption([&] { save(result, move_files_safely); });
    printer.print(result);
    if (!result.advice.empty()) console.err << advised_command(arguments, result.advice) << '\n';
    return result.status;
  } catch (const Refusal& refusal) {
    if (refusal.advice.empty()) throw;
    throw InputError(
        fmt::format("{}\n{}", refusal.what(), advised_command(arguments, refusal.advice)));
  }
}

int parse_and_run(const std::vector<std::string>& arguments, const Console& console) {
  Options options;
  Call call{.has_folder = true};
  CLI::App app(std::string(commands().front().help), "gpufit");
  app.allow_extras();
  app.allow_windows_style_options(false);  // a path may begin with a slash
  app.set_version_flag("--version", fmt::format("gpufit {}", version()));
  app.footer("Add --model NAME for that model's own options, or use --help-all for every model's.");
  app.get_formatter()->column_width(34);
  app.require_subcommand(0, 1);
  declare(app, commands().front(), arguments, options);
  for (const Command& command : commands()) {
    CLI::App* sub = app.add_subcommand(std::string(command.name), std::string(command.help));
    sub->group("")->callback([&call, &command] { call.command = command.name; });
    if (std::ranges::count(arguments, command.name) > 0) declare(*sub, command, arguments, options);
  }
  if (arguments.empty()) {
    console.err << overview();
    return kExitRefused;
  }
  if (arguments.size() == 1 && is_among(arguments[0], "--help -h help")) {
    console.out << overview();
    return kExitDone;
  }
  std::vector<std::string> words(arguments.rbegin(), arguments.rend());
  std::ranges::replace(words, std::string("--help-all"), std::string("--help"));
  try {
    app.parse(std::move(words));
  } catch (const CLI::Success& request) {
    return app.exit(request, console.out, console.err);
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see gpufit --help", error.what()));
  }
  std::vector<std::string> left = app.remaining(true);
  std::erase(left, "--");
  if (!left.empty()) throw InputError(complaint_about(left, call.command));
  if (call.command == "completion") {
    console.out << completion_script();
    return kExitDone;
  }
  call.settings = options.all();
  return call_and_print(std::move(call), arguments, console);
}

}  // namespace

int run_command_line(const std::vector<std::string>& arguments, const Console& console) {
  try {
    return parse_and_run(arguments, console);
  } catch (const std::exception& error) {
    console.err << "gpufit: error: " << failure_text(error) << '\n';
  }
  return kExitRefused;
}

int run_program(int count, char** arguments) {
  const std::vector<std::string> words = prepare_process(count, arguments);
  const int status = run_command_line(words, {std::cout, std::cerr, stderr_is_terminal()});
  if (std::cout.flush() || errno == EPIPE) return status;
  std::cerr << "gpufit: error: cannot write to standard output: "
            << std::generic_category().message(errno) << '\n';
  return status == kExitDone ? kExitFailed : status;
}

}  // namespace gpufish
