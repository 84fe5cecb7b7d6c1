// The way in for a C++ program: a model with its data, from the command line's own settings.
#pragma once

#include "host/assess/assess.hpp"

namespace gpufish {

class OpenAssessment {
 public:
  // As {{"model", "asmr3"}, {"data", "captures.csv"}}. A flag is "true", and a list has commas. It
  // throws an InputError at bad data, or at a setting that has no effect on the model or its data.
  explicit OpenAssessment(const std::vector<std::pair<std::string, std::string>>& settings);
  OpenAssessment(const OpenAssessment&) = delete;
  OpenAssessment& operator=(const OpenAssessment&) = delete;

  const Assessment& assessment() const { return *assessment_; }
  const Selection& selection() const { return selection_; }
  // Its findings include those of reading the files.
  Assessed assess(const FitPlan& plan = {}, const Machine& machine = every_core()) const;

  static Machine every_core() { return {best_cpu_backend(), available_cores()}; }

 private:
  Options options_;
  InputFiles inputs_;
  Findings findings_;
  std::unique_ptr<Assessment> assessment_;
  Selection selection_;
};

// The reading options' settings, whose remarks on the files go to `findings`. Both must outlive it.
Reading reading_with(Options& options, Findings& findings);

}  // namespace gpufish
