// Cleveland's (1979) robust local regression, as R's lowess() has it, for evenly spaced values.
#pragma once

#include <vector>

namespace gpufish {

std::vector<double> lowess(const std::vector<double>& values, double span);

}  // namespace gpufish
