// The data, as a simulated stock goes on giving them.
#pragma once

#include "models/at_age/series.hpp"
#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

// The catches by sex, then the series, and then the samples by fleet and sex.
std::vector<at_age::Series> series_of(const Data& data, const Settings& settings,
                                      const Parameters& par, const std::vector<Sex>& stock);

Data with_years(Data data, std::span<const at_age::YearOfData> years);

}  // namespace gpufish::sablefish
