#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"

namespace gpufish {

int tabulate_command(Run& run) {
  const auto assessment = load_assessment(run.options, run.inputs, "asmr3");
  const Selection selection = read_selection(run.options, *assessment);
  run.begin();

  DataNotes notes;
  for (OutputFile& file : assessment->tabulate(selection, notes)) run.add_file(std::move(file));
  report_data(run, notes);
  // A record of its own, so that tables and the fits made from them can share a folder.
  return run.finish("tables.json");
}

}  // namespace gpufish
