#include <fmt/format.h>

#include <algorithm>

#include "host/cli/catalogue.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/steps.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/output/results.hpp"
#include "host/studies/checkpoint.hpp"
#include "host/studies/grid.hpp"
#include "host/studies/scores.hpp"

namespace gpufish {
namespace {

struct Cell {
  std::unique_ptr<Design> design;
  ReplicatePlan refits;
};

Cell read_cell(Options& options, DesignContext& context, std::uint64_t seed) {
  Cell cell{read_design(options, context)};
  cell.refits = read_replicates(options, cell.design->resamplings(), "refits");
  cell.refits.seed = seed;
  return cell;
}

// All that could change a result. Threads, batch size and the folder cannot.
std::string identity_of(const Run& run) {
  std::vector<std::string> parts{
      fmt::format("checkpoint 1, gpufit {}, {}", version(), backend_name(run.machine.backend))};
  for (const Setting& setting : run.options.all()) {
    const std::string& name = setting.path[0];
    if (name == "threads" || name == "batch-size" || name == "out" || name == "config") continue;
    parts.push_back(
        fmt::format("{}={}", fmt::join(setting.path, "."), fmt::join(setting.values, "\t")));
  }
  std::ranges::sort(parts);
  for (const TextFile& file : run.inputs.all()) parts.push_back(fmt::format("{:x}", file.checksum));
  return fmt::format("{}", fmt::join(parts, "\n"));
}

class Sweep {
 public:
  explicit Sweep(Run& run)
      : run_(run),
        grid_(run.options, grid_options()),
        context_{run.inputs, run.machine, true},
        trials_(run.options.integer("replicates", 100, 1, limits::kTrials)) {}

  // Reads every design, so that a fault in the last is found before the first is run.
  void check() {
    std::vector<Setting> idle = grid_.axes();
    std::vector<std::string> varied;
    varied.reserve(idle.size());
    for (const Setting& axis : idle) varied.push_back(axis.path[0]);
    double fits = 0.0;
    double fish = 0.0;
    for (int design = 0; design < grid_.size(); ++design) {
      Options options = grid_.options(design, run_.options);
      const Cell cell = read_cell(options, context_, run_.seed());
      run_.options.count_as_read(options, varied);
      std::erase_if(idle,
                    [&](const Setting& axis) { return options.in_force().contains(axis.path[0]); });
      if (design == 0 && run_.gpu_on_trial()) vet(cell);
      fits += trials_ * (1.0 + cell.refits.count);
      if (const FishDesign* each = cell.design->as_fish())
        fish += trials_ * static_cast<double>(each->population(run_.seed(), 0).fish());
      if (fits <= limits::kSweepFits && fish <= limits::kSweepFish) continue;
      run_.options.refuse(
          "replicates",
          fmt::format("the grid is too large: its {} designs need over {:g} fits or {:g} fish",
                      grid_.size(), limits::kSweepFits, limits::kSweepFish));
    }
    if (!idle.empty()) idle[0].refuse("has no effect on any design");
    for (const std::string& warning : context_.warnings) run_.warn(warning);
  }

  void run(Checkpoint& checkpoint) {
    std::vector<std::string> columns = grid_.columns();
    columns.insert(columns.begin(), "design");
    columns.insert(columns.end(), {"quantity", "index"});
    table_ = Table(score_columns(columns));
    run_.summary << fmt::format(
        "{} designs of {} trials, on {}\n\ndesign {:>14} {:>7} {:>8} {:>9} {:>9}  {}\n",
        grid_.size(), trials_, describe(run_.machine.backend), "quantity", "bias", "rmse",
        "coverage", "converged", fmt::join(grid_.columns(), ", "));
    for (int design = 0; design < grid_.size(); ++design) run_design(design, checkpoint);
    run_.add_file("scores.csv", std::move(table_).csv());
    run_.record.facts["designs"] = std::int64_t{grid_.size()};
    run_.record.facts["trials_converged"] = converged_;
    if (checkpoint.blocks_resumed() > 0)
      run_.console().err << "gpufit: went on from an earlier, interrupted sweep\n";

    const std::int64_t total = std::int64_t{trials_} * grid_.size();
    if (converged_ == total) return;
    const std::string message =
        fmt::format("{} of {} trials did not converge, and are left out of the scores",
                    total - converged_, total);
    if (20 * (total - converged_) > total) return run_.fall_short(message);
    run_.warn(message);
  }

 private:
  void vet(const Cell& cell) {
    if (const FishDesign* each = cell.design->as_fish())
      vet_gpu(run_, each->population(run_.seed(), 0));
    const Trial trial =
        cell.design->trial(run_.seed(), 0, cell.refits.resamples_fish(), run_.machine);
    vet_gpu(run_, trial.problem_from(cell.design->problem()), cell.refits);
  }

  void run_design(int design, Checkpoint& checkpoint) {
    Options options = grid_.options(design, run_.options);
    const Cell cell = read_cell(options, context_, run_.seed());
    const Problem problem = cell.design->problem();

    const std::vector<std::size_t> scored = scored_outputs(problem);
    // A block is what a kill can lose. Its size must not depend on the machine.
    const int block = cell.refits.count > 0 ? 64 : 1024;
    std::vector<std::vector<TrialResult>> outcomes(scored.size());
    for (int first = 0; first < trials_; first += block) {
      const int count = std::min(block, trials_ - first);
      const std::vector<TrialResult> done = checkpoint.next(count * scored.size(), [&] {
        return run_trials(*cell.design, problem, cell.refits, first, count, run_.machine);
      });
      for (std::size_t i = 0; i < done.size(); ++i) outcomes[i % scored.size()].push_back(done[i]);
      if (run_.machine.progress)
        run_.machine.progress(std::int64_t{design} * trials_ + first + count,
                              std::int64_t{grid_.size()} * trials_);
    }
    converged_ += std::ranges::count(outcomes[0], 1.0, &TrialResult::converged);
    for (std::size_t k = 0; k < scored.size(); ++k) {
      tell(design, problem.outputs[scored[k]], scores_of(outcomes[k]),
           problem.parameters.size() + scored[k] == problem.main_quantity());
    }
  }

  void tell(int design, const Quantity& quantity, const Scores& scores, bool printed) {
    if (std::isnan(scores.truth)) return;
    const std::vector<std::string> values = grid_.labels(design);
    table_.add(design + 1);
    for (const std::string& value : values) {
      if (const auto number = parse_number(value)) {
        table_.add(*number);
      } else {
        table_.add(value);
      }
    }
    add_scores(table_.add(quantity.name).add(quantity.index), scores);
    if (!printed) return;
    const auto percent = [](const Score& score) {
      return std::isnan(score.value) ? "NA" : fixed(100 * score.value, 1) + "%";
    };
    run_.summary << fmt::format("{:>6} {:>14} {:>7} {:>8} {:>9} {:>9}  {}\n", design + 1,
                                quantity.label(), percent(scores.bias), rounded(scores.rmse.value),
                                percent(scores.coverage), percent(scores.converged),
                                printable(fmt::format("{}", fmt::join(values, ", "))));
  }

  Run& run_;
  DesignGrid grid_;
  DesignContext context_;
  int trials_;
  Table table_;
  std::int64_t converged_ = 0;
};

}  // namespace

int sweep_command(Run& run) {
  run.choose_machine();
  Sweep sweep(run);
  sweep.check();
  run.begin();
  Checkpoint checkpoint(run.folder(), identity_of(run));
  sweep.run(checkpoint);
  const int status = run.finish();
  checkpoint.remove();
  return status;
}

}  // namespace gpufish
