// The fleets' data, as a simulated stock goes on giving them.
#pragma once

#include "models/at_age/series.hpp"
#include "models/sca/stock.hpp"

namespace gpufish::sca {

// Each fleet has these three in turn: its catch or index, its ages and its lengths.
inline constexpr int kSeriesOfFleet = 3;

std::vector<at_age::Series> series_of(const Data& data, const Controls& controls,
                                      const Parameters& par, const Stock& stock);

// New years have the last one's weights at age and CVs of catch.
Data with_years(Data data, std::span<const at_age::YearOfData> years);

}  // namespace gpufish::sca
