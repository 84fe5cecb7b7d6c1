// The check `fit_to_data`: a series' residuals are far too large, or run in one direction.
#pragma once

#include <optional>
#include <set>

#include "host/output/table.hpp"
#include "host/report/captions.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// It checks every series. A caption may say what kind of data one is.
std::optional<Doubt> residual_doubt(const Table& residuals, const Captions& captions,
                                    const std::set<std::string>& count_series = {});

}  // namespace gpufish
