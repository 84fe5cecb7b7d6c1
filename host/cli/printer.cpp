#include "host/cli/printer.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/commands/catalogue.hpp"
#include "host/input/text.hpp"

namespace gpufish {

bool Printer::wants_progress(bool in_lines) {
  if (in_lines) bar_.use_lines();
  return console_.err_is_terminal || in_lines;
}

void Printer::warning(const std::string& message) {
  bar_.erase();
  console_.err << "gpufit: warning: " << message << '\n';
}

void Printer::print(const CallResult& result) {
  const RunRecord& record = result.record;
  bar_.erase();
  if (result.has_resumed) {
    console_.err << fmt::format("gpufit: went on from an earlier, interrupted {}\n",
                                record.command == "sweep" ? "sweep" : "run");
  }
  console_.out << result.summary;
  if (result.files.empty()) return;
  if (writes_report(record.command) || record.verdict() != Verdict::kSound) {
    console_.out << fmt::format("\nVerdict: {}\n", verdict_name(record.verdict()));
    for (const std::string& shortfall : record.shortfalls)
      console_.out << "- " << shortfall << '\n';
    for (const Doubt& each : record.doubts) console_.out << "- " << each.text() << '\n';
  }
  std::vector<std::string> mentioned = record.files;
  std::erase_if(mentioned, [](const std::string& name) { return name.ends_with(".svg"); });
  console_.out << fmt::format("\nWrote {} in {}\n", listed(mentioned), result.folder);
}

std::string advised_command(const std::vector<std::string>& arguments,
                            const std::vector<Setting>& advice) {
  if (advice.empty()) return {};
  const auto advised = [&](const std::string& name) {
    return std::ranges::find_if(advice, [&](const Setting& each) { return each.path[0] == name; });
  };
  std::string command = "If the advice above fits your data, type:\n    gpufit";
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    const std::size_t equals = word.find('=');
    const auto replaced = advised(word.starts_with("--") ? word.substr(2, equals - 2) : "");
    if (replaced == advice.end()) {
      // A model is suggested to these when the data are not what they take.
      if (i > 0 || !is_among(word, "check assess") || advised("model") == advice.end())
        command += " " + shell_word(word);
    } else if (equals == std::string::npos && !replaced->values.empty()) {
      ++i;
    }
  }
  for (const Setting& setting : advice) {
    const std::string value = fmt::format("{}", fmt::join(setting.values, ","));
    command += " --" + setting.path[0];
    if (!value.empty()) command += (value.starts_with('-') ? "=" : " ") + shell_word(value);
  }
  return command;
}

}  // namespace gpufish
