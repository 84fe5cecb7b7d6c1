#include "host/checks/overdispersion.hpp"

#include <algorithm>

#include "host/maths/statistics.hpp"

namespace gpufish {

std::optional<Overdispersion> overdispersion_of(const Problem& problem, const Fit& base,
                                                const Replicates& parametric) {
  constexpr std::size_t kFewestRefits = 10;
  const auto output = std::ranges::find_if(problem.outputs, &Quantity::is_deviance);
  if (output == problem.outputs.end()) return {};
  const std::size_t q = problem.parameters.size() + (output - problem.outputs.begin());
  const std::vector<double> deviances = without_missing(parametric.values[q]);
  if (deviances.size() < kFewestRefits || !(mean_of(deviances) > 1e-3)) return {};
  const auto larger =
      std::ranges::count_if(deviances, [&](double x) { return x >= base.values[q]; });
  return Overdispersion{
      base.values[q] / mean_of(deviances),
      static_cast<double>(larger + 1) / static_cast<double>(deviances.size() + 1)};
}

std::optional<Doubt> overdispersion_doubt(const Overdispersion& found) {
  if (!(found.c_hat > 1.2 && found.p <= 0.01)) return {};
  return Doubt::of("overdispersion",
                   "c-hat is {:.2f}: the data stray further from the fit than data drawn from it "
                   "do (p = {:.2g}). Every interval should be at least {:.2f} times as wide. Try a "
                   "form with more effects",
                   found.c_hat, found.p, std::sqrt(found.c_hat));
}

}  // namespace gpufish
