// The catch-at-age model as the engine sees it.
#pragma once

#include "host/models/sca/setup.hpp"

namespace gpufish::sca {

// With `keeps_cv`, a simulated index keeps the real one's CV rather than its standard error.
Problem make_problem(const std::shared_ptr<const Setup>& setup, const Data& data, bool keeps_cv);

// In the order of the model's data. Compositions are as the likelihood predicts them or, with
// `to_draw`, as the simulator draws from them.
std::vector<double> expected_data(Point& point, const std::vector<double>& real, bool to_draw);

}  // namespace gpufish::sca
