// How closely a model predicts samples of ages or lengths, and so what weight they deserve.
#pragma once

#include <span>
#include <vector>

namespace gpufish {

struct CompositionFit {
  struct Moments {
    double mean = 0.0;
    double variance = 0.0;
  };

  // By class.
  std::vector<double> classes;  // its age or length
  std::vector<double> observed;
  std::vector<double> predicted;
  double size = 0.0;

  // Of the age or length of one fish, from shares to any scale.
  Moments moments(std::span<const double> shares) const;
  double effective_size() const;  // McAllister and Ianelli (1997)
  // Pearson's, by class, for a sample of so many fish.
  std::vector<double> residuals(double fish) const;
};

// Their standard deviation, as the agencies take it: over the number of classes, and not one less.
double sdnr_of(std::span<const double> residuals);

// What to multiply the sizes of a series by: method TA1.8 of Francis (2011).
double francis_weight(std::span<const CompositionFit> series);

}  // namespace gpufish
