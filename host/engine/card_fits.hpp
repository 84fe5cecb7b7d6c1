// A job's fits on a card, which holds their searches while the host steers them.
#pragma once

#include "host/engine/fit_batch.hpp"

namespace gpufish {

void run_fits_on_card(const Problem& problem, const Machine& machine, const FitJob& job);

}  // namespace gpufish
