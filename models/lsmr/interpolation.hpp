// Linear and spline selectivity are weighted sums of their nodes. These give the weights, by length
// class and then by node, for nodes that are evenly spread from the first class to the last.
#pragma once

#include <vector>

namespace gpufish::lsmr {

// Class j lies `j * stretch` classes from the first.
std::vector<double> linear_weights(int classes, int nodes, double stretch = 1.0);

// Of the cubic spline whose slope is zero at both ends.
std::vector<double> spline_weights(int classes, int nodes);

}  // namespace gpufish::lsmr
