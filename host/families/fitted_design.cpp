#include "host/families/fitted_design.hpp"

#include <algorithm>

#include "host/engine/base_fit.hpp"
#include "host/engine/effects.hpp"
#include "host/families/selection.hpp"
#include "host/input/error.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

class FittedDesign final : public ModelDesign {
 public:
  FittedDesign(Problem problem, DataWriter write, const Machine& machine, bool holds_effects)
      : problem_(std::move(problem)), write_(std::move(write)), fit_(fit_once(problem_, machine)) {
    if (!has_estimates(fit_.status)) refuse_truth(fit_.status);
    draws_ = draws_about(problem_, fit_, Resample::kParametric, holds_effects);
  }

  Problem problem() const override { return problem_; }
  FitJob job(const Problem& problem) const override { return refit_job(problem, fit_); }
  const Draws* draws() const override { return &draws_; }

  Trial trial(std::uint64_t seed, std::uint32_t replicate, bool /*keeps_fish*/,
              const Machine& machine) const override {
    Trial drawn{draw_data(problem_, draws_, seed, replicate, machine),
                problem_.draws,
                {fit_.values.begin() + std::ssize(problem_.parameters), fit_.values.end()},
                std::vector(problem_.outputs.size(), kMissing)};
    if (problem_.effects.empty()) return drawn;
    const auto batch = problem_.kernels->make_batch({machine.host_backend(), 1}, {});
    batch->set_data(0, drawn.data);
    drawn.truth = dynamic_cast<laplace::EffectsBatch&>(*batch).at_drawn_effects(
        Operation::kReport, std::array{0}, fit_.parameters);
    return drawn;
  }

  std::string data_file(const Trial& trial) const override { return write_(trial.data); }

 private:
  Problem problem_;
  DataWriter write_;
  Fit fit_;
  Draws draws_;
};

}  // namespace

void read_start_from_fit(Options& options) {
  options.choice("simulator", kModelSimulator, {kModelSimulator});
  options.choice("start", "fit", {"fit"});
}

void refuse_truth(Status status) {
  throw InputError(fmt::format("the fit that is to be the truth did not converge ({}): {}",
                               status_name(status), status_meaning(status)));
}

std::unique_ptr<Design> read_fitted_design(Options& options, DesignContext& context) {
  read_start_from_fit(options);
  const auto assessment = load_assessment(options, context.inputs);
  const Selection selection = read_selection(options, *assessment);
  DataNotes notes;
  DataWriter write = assessment->writer(selection, notes);
  context.warnings.insert(context.warnings.end(), notes.warnings.begin(), notes.warnings.end());
  for (const std::string& line : notes.lines) {
    if (std::ranges::count(context.lines, line) == 0) context.lines.push_back(line);
  }
  Problem problem = assessment->problem(selection, notes);
  const bool holds = !problem.effects.empty() && options.flag("hold-effects");
  return std::make_unique<FittedDesign>(std::move(problem), std::move(write), context.machine,
                                        holds);
}

std::vector<double> draw_data(const Problem& problem, Draws draws, std::uint64_t seed,
                              std::uint32_t replicate, const Machine& machine) {
  const int slot = 0;
  draws.seed = seed;
  const auto batch = problem.kernels->make_batch({machine.host_backend(), 1}, draws);
  batch->draw({&slot, 1}, {&replicate, 1});
  return batch->data(slot);
}

}  // namespace gpufish
