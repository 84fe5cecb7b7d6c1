// The checks that `assess` adds: its main fit beside another model's, and beside its own peels.
#pragma once

#include "host/assess/studies.hpp"

namespace gpufish {

// Of one output, in the years for which both models have an interval.
struct ModelComparison {
  struct Year {
    Estimate integrated;
    Estimate cjs;
    double z = 0.0;  // of the log of their ratio, as if their errors were independent, and less the
                     // allowance
  };

  std::string quantity;
  // cjs has no differences in catchability, and so may be as much lower as they explain, on the log
  // scale.
  double allowance = 0.0;
  std::vector<Year> years;
  std::array<std::string, 2> models{"integrated", "cjs"};  // that stand in those two places

  double mean_ratio() const;  // cjs over integrated; geometric
};

ModelComparison compare_models(const std::string& quantity, const std::vector<Estimate>& integrated,
                               const std::vector<Estimate>& cjs);
std::optional<Doubt> disagreement_doubt(const ModelComparison& comparison);

// A small study's rho is large by chance, so it raises a doubt only beyond the main fit's own
// error. A peel that fails is no failure of the main fit.
void judge_peels(const Retrospective& study, Assessed& main);

}  // namespace gpufish
