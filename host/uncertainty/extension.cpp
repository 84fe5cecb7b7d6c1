#include "host/uncertainty/extension.hpp"

#include <algorithm>

#include "host/engine/delta_method.hpp"

namespace gpufish {
namespace {

// A row for each point.
std::vector<double> outputs_at(Batch& batch, const Problem& problem,
                               std::span<const double> points) {
  const std::size_t count = points.size() / problem.parameters.size();
  std::vector<double> outputs(count * problem.outputs.size());
  batch.run(Operation::kReport, std::vector(count, 0), points, outputs);
  return outputs;
}

std::unique_ptr<Batch> batch_with_data(const Problem& problem, const Machine& machine) {
  std::unique_ptr<Batch> batch = problem.kernels->make_batch({machine.host_backend(), 1}, {});
  batch->set_data(0, problem.data);
  return batch;
}

}  // namespace

std::vector<Estimate> wider_estimates(const Problem& wider, const Fit& fit,
                                      const Machine& machine) {
  const std::size_t known = fit.parameters.size();
  const std::size_t n = wider.parameters.size();
  Fit whole{static_cast<const FitSummary&>(fit), fit.parameters};
  whole.parameters.resize(n);
  const auto batch = batch_with_data(wider, machine);
  whole.values = whole.parameters;
  for (const double value : outputs_at(*batch, wider, whole.parameters))
    whole.values.push_back(has_estimates(fit.status) ? value : kMissing);
  whole.variances.assign(whole.values.size(), kMissing);
  if (fit.positive_definite()) {
    whole.covariance_root.resize(n * n);
    for (std::size_t k = 0; k < known; ++k)
      std::copy_n(&fit.covariance_root[k * known], known, &whole.covariance_root[k * n]);
    for (std::size_t k = known; k < n; ++k) whole.covariance_root[k * n + k] = 1.0;
    std::ranges::copy(output_variances(*batch, wider, whole), &whole.variances[n]);
  }
  const std::vector<Estimate> rows = estimates_of(wider, whole);
  return {rows.begin() + std::ssize(wider.parameters), rows.end()};
}

std::vector<std::vector<double>> wider_draws(const Problem& wider,
                                             const std::vector<std::vector<double>>& parameters,
                                             std::uint64_t seed, const Machine& machine) {
  constexpr int kDrawsAtOnce = 256;
  const auto count = static_cast<int>(parameters[0].size());
  const std::size_t width = wider.outputs.size();
  std::vector<std::vector<double>> draws(width, std::vector<double>(count));
  for_each_task((count + kDrawsAtOnce - 1) / kDrawsAtOnce, machine, [&](int block) {
    const int first = block * kDrawsAtOnce;
    const int end = std::min(count, first + kDrawsAtOnce);
    std::vector<double> points;
    for (int r = first; r < end; ++r) {
      RandomStream stream({seed, static_cast<std::uint32_t>(r), Purpose::kFuture}, 0);
      for (std::size_t i = 0; i < wider.parameters.size(); ++i)
        points.push_back(i < parameters.size() ? parameters[i][r] : stream.normal());
    }
    const std::vector<double> outputs = outputs_at(*batch_with_data(wider, machine), wider, points);
    for (std::size_t i = 0; i < outputs.size(); ++i)
      draws[i % width][first + i / width] = outputs[i];
  });
  return draws;
}

}  // namespace gpufish
