// The sablefish model in management trials.
#pragma once

#include "host/families/sablefish/problem.hpp"
#include "host/families/stock_model.hpp"

namespace gpufish::sablefish {

std::unique_ptr<StockModel> make_stock_model(Data data, Settings settings,
                                             std::string controls_text);

}  // namespace gpufish::sablefish
