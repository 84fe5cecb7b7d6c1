#include "host/cli/commands.hpp"
#include "host/cli/steps.hpp"

namespace gpufish {

int tabulate_command(Run& run) {
  const auto assessment = load_assessment(run.options, run.inputs, "asmr3");
  const Selection selection = read_selection(run.options, *assessment);
  run.begin();

  Account account;
  for (OutputFile& file : assessment->tabulate(selection, account)) {
    run.add_file(std::move(file.name), std::move(file.content));
  }
  tell_account(run, account);
  // A record of its own, so that tables and the fits made from them can share a folder.
  return run.finish("tables.json");
}

}  // namespace gpufish
