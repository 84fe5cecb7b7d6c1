// The Petersen estimator as the engine sees it.
#pragma once

#include "host/models/framed_setup.hpp"
#include "host/models/petersen/periods.hpp"
#include "models/petersen/model.hpp"

namespace gpufish::petersen {

using Setup = FramedSetup<Model>;

std::shared_ptr<const Setup> make_setup(const std::vector<Strata>& years, const Settings& settings);
Problem make_problem(std::vector<Strata> years, const Settings& settings);

}  // namespace gpufish::petersen
