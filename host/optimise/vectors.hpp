// The vector arithmetic of a search. It uses the widest instructions that the processor has, but
// always adds in the same order, so every processor gives the same bits.
#pragma once

#include <span>

namespace gpufish {

double dot(std::span<const double> x, std::span<const double> y);
double dot(std::span<const float> x, std::span<const double> y);
double dot(std::span<const float> x, std::span<const float> y);
// y += weight * x
void add_multiple(double weight, std::span<const double> x, std::span<double> y);

}  // namespace gpufish
