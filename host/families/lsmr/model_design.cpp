#include "host/families/lsmr/model_design.hpp"

#include "host/engine/equations.hpp"
#include "host/families/fitted_design.hpp"
#include "host/families/lsmr/assessment.hpp"
#include "host/families/lsmr/data_file.hpp"
#include "host/families/selection.hpp"

namespace gpufish::lsmr {
namespace {

class StartDesign final : public ModelDesign {
 public:
  StartDesign(Tables tables, const Settings& settings)
      : tables_(std::move(tables)),
        settings_(settings),
        problem_(make_problem(tables_, settings)) {}

  Problem problem() const override { return problem_; }

  Trial trial(std::uint64_t seed, std::uint32_t replicate, bool /*keeps_fish*/,
              const Machine& machine) const override {
    Fitted truth{true_parameters({seed, replicate, Purpose::kEnvironment})};
    truth.stock = project_stock(tables_, settings_, truth.par);
    Model model = Model::at({}, {});
    report(model, tables_, settings_, truth);
    Trial trial{values_of(truth.stock.expected),
                problem_.draws,
                {},
                std::vector(problem_.outputs.size(), kMissing)};
    for (const Statement::Named& output : model.statement().outputs)
      trial.truth.push_back(output.value.value());
    if (settings_.controls.f_dev_sd > 0.0)
      trial.data = drawn(std::move(trial.data), seed, replicate, machine);
    return trial;
  }

  std::string data_file(const Trial& trial) const override {
    return data_file_text(
        tables_.with_data(trial.data, settings_.stepwise, settings_.controls.tagged_above));
  }

 private:
  // The starts, with random deviations. Each has the stream of its place among the parameters.
  Parameters true_parameters(const StreamKey& key) const {
    Model model = Model::at({}, {});
    Parameters par = declare_parameters(model, tables_, settings_);
    const auto& all = model.statement().parameters;
    const auto draw = [&](const std::string& name, double sd, Vector& deviations) {
      auto place =
          static_cast<std::uint32_t>(std::ranges::find(all, name, &Quantity::name) - all.begin());
      for (Real& each : deviations) each = sd * RandomStream(key, place++).normal();
    };
    const Controls& controls = settings_.controls;
    draw("init_dev", controls.simulated_recruit_sd, par.init_dev);
    draw("rec_dev", controls.simulated_recruit_sd, par.rec_dev);
    // Unlike those, the capture deviations are centred.
    for (int k = 0; k < tables_.gears(); ++k) {
      draw("f_dev" + std::to_string(k + 1), controls.f_dev_sd, par.f_dev[k]);
      par.f_dev[k] = model.centre(par.f_dev[k], false);
    }
    return par;
  }

  std::vector<double> drawn(std::vector<double> means, std::uint64_t seed, std::uint32_t replicate,
                            const Machine& machine) const {
    // The original adds this to every mean. Here a count that the model rules out stays zero.
    constexpr double kFloor = 1e-5;
    for (double& mean : means) mean += mean > 0.0 ? kFloor : 0.0;
    const auto simulator = [&](Model& model) {
      const std::vector<Datum> counts = model.data(means);
      simulate_counts(model, counts, reals_of(counts), Vector(tables_.gears(), kSimulatedTau));
    };
    return draw_data(problem_, simulator_of(simulator, {}), seed, replicate, machine);
  }

  Tables tables_;
  Settings settings_;
  Problem problem_;
};

}  // namespace

std::unique_ptr<Design> read_model_design(Options& options, DesignContext& context) {
  if (options.choice("start", "nothing", {"nothing", "fit"}) == "fit")
    return read_fitted_design(options, context);
  const LsmrAssessment assessment(options, context.inputs);
  const Selection selection = read_selection(options, assessment);
  DataNotes notes;
  Tables tables = assessment.count(selection, notes).tables;
  context.warnings.insert(context.warnings.end(), notes.warnings.begin(), notes.warnings.end());
  return std::make_unique<StartDesign>(std::move(tables), assessment.settings());
}

}  // namespace gpufish::lsmr
