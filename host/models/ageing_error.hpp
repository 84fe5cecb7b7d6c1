// An ageing-error matrix in the form that at_age::AgeReading takes.
#pragma once

#include <vector>

namespace gpufish {

// The matrix, by read age and true age, and then the first and end true age that each row needs.
inline std::vector<double> with_bands(std::vector<double> matrix, int ages) {
  for (int row = 0; row < ages; ++row) {
    int first = 0;
    int end = ages;
    while (end > 0 && matrix[row * ages + end - 1] == 0.0) --end;
    while (first < end && matrix[row * ages + first] == 0.0) ++first;
    matrix.insert(matrix.end(), {1.0 * first, 1.0 * end});
  }
  return matrix;
}

}  // namespace gpufish
