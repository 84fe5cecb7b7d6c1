// From capture records to a checked assessment, with no biology given. It chooses the model, fits
// it beside an independent one, and looks back. docs/assess.md has the rules.
#pragma once

#include "host/assess/choice.hpp"
#include "host/assess/comparison.hpp"
#include "host/assess/studies.hpp"

namespace gpufish {

struct Appraised {
  std::string model;                 // the one whose estimates these are
  std::vector<std::string> reasons;  // for it and its form
  Assessed main;                     // whose findings include those of the rest
  std::optional<ModelComparison> comparison;
  std::optional<Retrospective> retrospective;
  // Of the robust design, in the place of cjs, with the best of the yearly models.
  std::optional<ModelComparison> robust_comparison;
};

class Appraisal {
 public:
  // It throws an InputError if the data are too few for any model. `inputs` must outlive it.
  Appraisal(Options& options, InputFiles& inputs, const Machine& machine);

  const Assessment& assessment() const {
    return model_named(integrated_ ? "integrated" : (cjs_ ? "cjs" : "robust"));
  }
  // There are as many peels as leave enough data, up to `peels`.
  Appraised run(FitPlan plan, int peels, const Machine& machine) const;

 private:
  const Assessment& model_named(std::string_view name) const;
  Appraised by_years(const FitPlan& plan, const Machine& machine) const;
  void add_robust(const FitPlan& plan, const Machine& machine, Appraised& result,
                  std::vector<Estimate>& kept) const;
  void look_back(const Appraised& so_far, int peels, Journal* journal,
                 std::optional<Retrospective>& study) const;

  InputFiles& inputs_;
  ModelChoice choice_;
  Options integrated_options_;
  std::unique_ptr<Assessment> integrated_;  // any may be null
  std::unique_ptr<Assessment> cjs_;
  std::unique_ptr<Assessment> robust_;
};

}  // namespace gpufish
