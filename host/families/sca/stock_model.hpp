// The catch-at-age model in management trials.
#pragma once

#include "host/families/sca/controls.hpp"
#include "host/families/stock_model.hpp"

namespace gpufish::sca {

// `controls` are as `file` gives them, for data that end in `last_year`. `data` may have been
// peeled.
std::unique_ptr<StockModel> make_stock_model(Data data, Controls controls, int last_year,
                                             const TextFile& file);

}  // namespace gpufish::sca
