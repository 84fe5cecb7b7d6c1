// The catch-at-age model as the engine sees it.
#pragma once

#include "host/models/sca/setup.hpp"

namespace gpufish::sca {

// In the order of Part.
inline constexpr std::array<std::string_view, kParts> kPartNames{
    "catch",     "index",     "age_fishery", "age_index",  "sel_fishery", "sel_index",
    "sel_norm",  "rec_curve", "rec_ridge",   "rec_ends",   "rec_future",  "r0_link",
    "f_penalty", "prior_q",   "prior_other", "replacement"};

// With `keeps_cv`, a simulated index keeps the real one's CV rather than its standard error.
Problem make_problem(const std::shared_ptr<const Setup>& setup, const Data& data, bool keeps_cv);

// In the order of the model's data. Compositions are as the likelihood predicts them or, with
// `to_draw`, as the simulator draws from them.
std::vector<double> expected_data(Point& point, const std::vector<double>& real, bool to_draw);

}  // namespace gpufish::sca
