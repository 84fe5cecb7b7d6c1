#include <fmt/core.h>

#include <numeric>

#include "host/cli/commands.hpp"
#include "host/cli/steps.hpp"
#include "host/input/limits.hpp"

namespace gpufish {

int simulate_command(Run& run) {
  run.choose_machine();
  DesignContext context{run.inputs, run.machine};
  const auto design = read_design(run.options, context);
  // Both simulators' estimators have no say here, so any known model may be named.
  if (run.options.has("model")) run.options.choice("model", {}, model_names());
  const bool records = run.options.choice("write", design->has_records() ? "records" : "tables",
                                          {"records", "tables"}) == "records";
  if (records && !design->has_records())
    run.options.refuse("write",
                       "a start from a fit has no past records to continue, so gives tables only");
  if (records && run.options.has("assigned-age"))
    run.options.refuse("assigned-age", "records hold lengths, not ages; add --write tables");
  const int number = run.options.integer("population", 1, 1, limits::kReplicates);
  run.begin();
  for (const std::string& warning : context.warnings) run.warn(warning);
  if (const auto grid = run.options.section("grid"); !grid.empty())
    run.warn(grid[0].place() + ": only gpufit sweep varies the settings of [grid]");

  const Population population = design->population(run.seed(), number - 1);
  vet_gpu(run, population);
  const Harvest harvest = simulate(population, records, run.machine);
  if (records) {
    run.add_file("captures.csv", design->records_csv(harvest));
  } else {
    for (OutputFile& file : design->table_files(population, harvest))
      run.add_file(std::move(file.name), std::move(file.content));
  }
  run.add_file("truth.csv", design->truth_csv(population, harvest));

  const WorldStore& world = population.world;
  const auto total = [&](int tally) {
    return std::accumulate(harvest.tallies.begin() + world.cell(tally, 0, 0),
                           harvest.tallies.begin() + world.cell(tally + 1, 0, 0), std::int64_t{0});
  };
  run.record.facts = {{"fish", population.fish()},
                      {"fish_steps", harvest.fish_steps},
                      {"marks", total(ibm::kMarks)},
                      {"recaptures", total(ibm::kRecaptures)}};
  run.summary << fmt::format(
      "Simulated {} fish through {} fish-steps on {}: {} marks and {} recaptures\n",
      population.fish(), harvest.fish_steps, describe(run.machine.backend), total(ibm::kMarks),
      total(ibm::kRecaptures));
  // A record of its own, so that simulated data and the fits made from them can share a folder.
  return run.finish("simulation.json");
}

}  // namespace gpufish
