// A user's TMB model, and its entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/tmb/problem.hpp"
#include "host/input/text.hpp"

namespace gpufish::tmb {
namespace {

class ImportedModel final : public Assessment {
 public:
  ImportedModel(Options& options, InputFiles& inputs) {
    if (!options.has("data"))
      options.refuse("data", "is needed: a job that gpufit_tmb(..., export = FILE) saved in R");
    const TextFile& file = inputs.read_any(options.path("data"));
    name_ = file.name;
    job_ = std::make_shared<const Job>(read_job(file));
    for (const char* option : {"last-year", "hold-effects"}) {
      if (options.has(option)) options.refuse(option, "cannot change a TMB job; do that in R");
    }
  }

  // A tape has no years.
  int first_year() const override { return 0; }
  int last_year() const override { return 0; }
  std::vector<Resample> resamplings() const override { return {Resample::kGiven}; }
  int given_sets() const override { return job_->sets->count; }

  Problem problem(const Selection& /*selection*/, DataNotes& notes) const override {
    const DataSets& sets = *job_->sets;
    notes.tell("the model {}, as {} recorded it", printable(job_->model),
               printable(job_->recorded_by));
    if (sets.count > 0) {
      notes.tell("{} of {}, {}", counted(sets.count, "data set"), printable(listed(job_->redrawn)),
                 sets.are_simulated ? "from its SIMULATE blocks" : "as they were given");
    }
    notes.tell("a tape names no observations, so check the residuals in TMB");
    std::vector<std::string> unknown;
    for (const int place : sets.unknown) {
      const std::string& name = job_->parameters[place].name;
      if (unknown.empty() || unknown.back() != name) unknown.push_back(name);
    }
    if (!unknown.empty()) {
      notes.warn(
          "the model seems to draw {} afresh without reporting it, so what depends on that has no "
          "truth and no scores. Add a REPORT of it to the SIMULATE block",
          printable(listed(unknown)));
    }
    return make_problem(job_, name_);
  }

 private:
  std::string name_;
  std::shared_ptr<const Job> job_;
};

}  // namespace

Family family() { return {.title = "TMB", .models = {"tmb"}, .load = load_as<ImportedModel>}; }

}  // namespace gpufish::tmb
