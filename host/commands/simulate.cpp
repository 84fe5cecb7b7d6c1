#include <fmt/format.h>

#include <numeric>

#include "host/assess/gpu_trial.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/limits.hpp"
#include "host/studies/trials.hpp"

namespace gpufish {

namespace {

void begin_simulation(Run& run, const DesignContext& context) {
  run.begin();
  for (const std::string& warning : context.warnings) run.warn(warning);
  for (const std::string& line : context.lines) run.summary << line << '\n';
  if (const auto grid = run.options.section("grid"); !grid.empty())
    run.warn(grid[0].place() + ": only gpufit sweep varies the settings of [grid]");
}

void simulate_data_files(Run& run, const ModelDesign& design, const DesignContext& context) {
  const int count = run.options.integer("replicates", 1, 1, limits::kSimulatedFiles);
  begin_simulation(run, context);
  const Problem problem = design.problem();
  Findings findings;
  vet_gpu(run.machine, findings, problem, {1, Resample::kParametric, run.seed()}, 0);
  run.add(findings);
  std::vector<std::string> files(count);
  std::vector<std::vector<double>> truths(count);
  for_each_task(count, run.machine, [&](int i) {
    Trial trial = design.trial(run.seed(), i, false, run.machine.alone());
    files[i] = design.data_file(trial);
    truths[i] = std::move(trial.truth);
  });
  Table truth({"replicate", "quantity", "index", "value"});
  for (int i = 0; i < count; ++i) {
    run.add_file(fmt::format("sim_{}.dat", i + 1), std::move(files[i]));
    for (const std::size_t k : scored_outputs(problem))
      truth.row(i + 1, problem.outputs[k].name, problem.outputs[k].index, truths[i][k]);
  }
  run.add_file("truth.csv", std::move(truth));
  run.say("Simulated {} data files on {}\n", count, describe(run.machine.backend));
}

std::string adult_rows(const std::vector<int>& by_step, const Calendar& calendar) {
  Table rows;
  for (int year = calendar.first_sampled; year < calendar.years; ++year) {
    const int step = year * calendar.steps_per_year;
    rows.row("adults_by_length", calendar.first_year + year, by_step[step]);
  }
  return std::move(rows).csv();
}

void simulate_fish(Run& run, const FishDesign& design, const DesignContext& context) {
  const bool records = run.options.choice("write", design.has_records() ? "records" : "tables",
                                          {"records", "tables"}) == "records";
  if (records && !design.has_records())
    run.options.refuse("write",
                       "a start from a fit has no past records to continue, so gives tables only");
  if (records && run.options.has("assigned-age"))
    run.options.refuse("assigned-age", "records hold lengths, not ages; add --write tables");
  const int number = run.options.integer("population", 1, 1, limits::kReplicates);
  const double adult_length =
      run.options.has("adult-length")
          ? run.options.number("adult-length", 0, above(0, limits::kLengthMm))
          : 0.0;
  begin_simulation(run, context);

  Population population = design.population(run.seed(), number - 1);
  population.counts_every_step = true;
  Findings findings;
  vet_gpu(run.machine, findings, population, 1);
  run.add(findings);
  const Harvest harvest = simulate(population, records, run.machine);
  if (records) {
    run.add_file("captures.csv", design.records_csv(harvest));
  } else {
    for (OutputFile& file : design.table_files(population, harvest)) run.add_file(std::move(file));
  }
  std::string truth = design.truth_csv(population, harvest);
  if (adult_length > 0.0)
    truth += adult_rows(count_at_least(adult_length, population, run.machine), design.calendar());
  run.add_file("truth.csv", std::move(truth));

  const WorldStore& world = population.world;
  const auto total = [&](int tally) {
    return std::accumulate(harvest.tallies.begin() + world.cell(tally, 0, 0),
                           harvest.tallies.begin() + world.cell(tally + 1, 0, 0), std::int64_t{0});
  };
  run.record.facts = {{"fish", population.fish()},
                      {"fish_steps", harvest.fish_steps},
                      {"marks", total(ibm::kMarks)},
                      {"recaptures", total(ibm::kRecaptures)}};
  run.say("Simulated {} fish through {} fish-steps on {}: {} marks and {} recaptures\n",
          population.fish(), harvest.fish_steps, describe(run.machine.backend), total(ibm::kMarks),
          total(ibm::kRecaptures));
  run.summary << run.gpu_line();
}

}  // namespace

int simulate_command(Run& run) {
  run.choose_machine();
  DesignContext context{run.inputs, run.machine};
  const auto design = read_design(run.options, context);
  if (const FishDesign* fish = design->as_fish()) {
    simulate_fish(run, *fish, context);
  } else {
    simulate_data_files(run, dynamic_cast<const ModelDesign&>(*design), context);
  }
  // A record of its own, so that simulated data and the fits made from them can share a folder.
  return run.finish("simulation.json");
}

}  // namespace gpufish
