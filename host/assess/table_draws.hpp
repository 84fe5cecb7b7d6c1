// Which draws of the parameters a decision table rests on, short of a posterior.
#pragma once

#include "host/assess/stock_draws.hpp"

namespace gpufish {

struct TableDraws {
  DrawTable parameters;
  std::string source = "draws from the covariance";
  std::string warning;
};

// Refits to new data do not vary in what only priors and penalties settle, such as the last year
// classes. So they are widened to the fit's own uncertainty, or not used if they fall far short.
TableDraws draws_for_table(const Assessment& assessment, const Selection& selection,
                           const Assessed& main, const ReplicatePlan& replicates);

}  // namespace gpufish
