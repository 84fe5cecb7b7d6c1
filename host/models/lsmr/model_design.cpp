#include "host/models/lsmr/model_design.hpp"

#include "host/models/fitted_design.hpp"
#include "host/models/lsmr/assessment.hpp"
#include "host/models/lsmr/data_file.hpp"
#include "host/models/selection.hpp"

namespace gpufish::lsmr {
namespace {

class StartDesign final : public ModelDesign {
 public:
  StartDesign(Tables tables, const Settings& settings)
      : tables_(std::move(tables)),
        controls_(settings.controls),
        setup_(make_setup(tables_, settings)),
        problem_(make_problem(setup_, tables_)) {}

  Problem problem() const override { return problem_; }

  Trial trial(std::uint64_t seed, std::uint32_t replicate, bool /*keeps_fish*/,
              const Machine& machine) const override {
    const Model& model = setup_->model;
    const auto normal = [&](int parameter) {
      return RandomStream({seed, replicate, Purpose::kEnvironment}, parameter).normal();
    };
    std::vector<double> free = cold_job(problem_).start.point;
    for (int visit = 0; visit < model.f_dev_of.count; ++visit) {
      const int i = model.whole(model.f_dev_of, visit);
      if (i >= 0) free[model.whole(model.places, i)] = controls_.f_dev_sd * normal(i);
    }
    Point point(*setup_, free);
    // Unlike the capture deviations, these are not centred.
    for (const Slice& vector : {model.init_dev, model.rec_dev}) {
      for (int i = 0; i < vector.count; ++i)
        point.all[vector[i]] = controls_.simulated_recruit_sd * normal(vector[i]);
    }
    Trial trial{predictions(point), problem_.draws, point.outputs(problem_.data),
                std::vector(problem_.outputs.size(), kMissing)};
    if (controls_.f_dev_sd > 0.0)
      trial.data = drawn(std::move(trial.data), seed, replicate, machine);
    return trial;
  }

  std::string data_file(const Trial& trial) const override {
    return data_file_text(tables_.with_data(setup_->model, trial.data));
  }

 private:
  std::vector<double> drawn(std::vector<double> means, std::uint64_t seed, std::uint32_t replicate,
                            const Machine& machine) const {
    // The original adds this to every mean. Here a count that the model rules out stays zero.
    constexpr double kFloor = 1e-5;
    for (double& mean : means) mean += mean > 0.0 ? kFloor : 0.0;
    means.insert(means.end(), tables_.gears(), kSimulatedTau);
    return draw_data(problem_, draws_from_model(means), seed, replicate, machine);
  }

  Tables tables_;
  Controls controls_;
  std::shared_ptr<const Setup> setup_;
  Problem problem_;
};

}  // namespace

std::unique_ptr<Design> read_model_design(Options& options, DesignContext& context) {
  if (options.choice("start", "nothing", {"nothing", "fit"}) == "fit")
    return read_fitted_design(options, context);
  const LsmrAssessment assessment(options, context.inputs);
  const Selection selection = read_selection(options, assessment);
  Account account;
  Tables tables = assessment.count(selection, account).tables;
  context.warnings.insert(context.warnings.end(), account.warnings.begin(), account.warnings.end());
  return std::make_unique<StartDesign>(std::move(tables), assessment.settings());
}

}  // namespace gpufish::lsmr
