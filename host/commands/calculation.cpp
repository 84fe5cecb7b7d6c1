
#include <algorithm>

#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/families/selection.hpp"
#include "host/results/results.hpp"

namespace gpufish {

int calculation_command(Run& run) {
  const std::vector<Calculation> known = calculations();
  const auto chosen = std::ranges::find(known, run.record.command, &Calculation::name);
  DataNotes notes;
  const std::vector<Figure> figures = chosen->figures(run.options, run.inputs, notes);
  run.begin();

  report_data(run, notes);
  run.summary << '\n';
  std::vector<Estimate> rows;
  for (const Figure& figure : figures) {
    rows.push_back({figure.quantity, figure.value});
    run.say("{:<30}{:>10}\n", figure.quantity.label(), rounded(figure.value));
  }
  run.add_file("estimates.csv", estimates_table(rows));
  return run.finish();
}

}  // namespace gpufish
