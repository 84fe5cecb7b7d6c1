#include "host/models/sablefish/status_quo.hpp"

#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/steps.hpp"
#include "host/output/results.hpp"

namespace gpufish {

int status_quo_command(Run& run) {
  Account account;
  const std::vector<Figure> figures = sablefish::status_quo(run.options, run.inputs, account);
  run.begin();

  tell_account(run, account);
  run.summary << '\n';
  std::vector<Estimate> rows;
  for (const Figure& figure : figures) {
    rows.push_back({figure.quantity, figure.value});
    run.summary << fmt::format("{:<30}{:>10}\n", figure.quantity.label(), rounded(figure.value));
  }
  run.add_file("estimates.csv", estimates_csv(rows));
  return run.finish();
}

}  // namespace gpufish
