#include "kernels/laplace/batch.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include "kernels/laplace/player.hpp"

namespace gpufish::laplace {

EffectsBatch::EffectsBatch(std::unique_ptr<Batch> rows, const Sizes& sizes,
                           std::span<const int> positions, std::span<const double> scales,
                           std::vector<double> truth)
    : rows_(std::move(rows)),
      sizes_(sizes),
      positions_(positions),
      scales_(scales),
      truth_(std::move(truth)),
      best_(rows_->capacity()) {}

void EffectsBatch::set_data(int slot, std::span<const double> data) {
  best_[slot] = {};
  rows_->set_data(slot, data);
}

void EffectsBatch::draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) {
  for (const int slot : slots) best_[slot] = {};
  rows_->draw(slots, replicates);
}

void EffectsBatch::begin_fit(int slot, std::span<const double> effects) {
  best_[slot] = {.is_kept = true, .effects = std::vector<double>(effects.size())};
  for (std::size_t i = 0; i < effects.size(); ++i) best_[slot].effects[positions_[i]] = effects[i];
}

void EffectsBatch::add_row(const Best& best, int task, std::span<const double> given) {
  const bool is_warm = !best.effects.empty() && task != kAtData && task != kPerturbed;
  inputs_.insert(inputs_.end(), {1.0 * task, is_warm ? 1.0 : 0.0});
  const std::size_t end = inputs_.size() + positions_.size();
  const std::span<const double> values = is_warm && given.empty() ? best.effects : given;
  inputs_.insert(inputs_.end(), values.begin(), values.end());
  inputs_.resize(end);
}

std::vector<double> EffectsBatch::launch(Operation operation, std::span<const int> slots,
                                         std::span<const double> inputs, int task,
                                         const Extras& extras) {
  const std::size_t n = positions_.size();
  const std::size_t width_in = sizes_.inputs(operation);
  const std::size_t width_out = sizes_.results(operation);
  const std::size_t at_once = 16 * (1 + (std::size_t{1} << 18) / (n + width_in + width_out));
  std::vector<double> found;
  for (std::size_t first = 0; first < slots.size(); first += at_once) {
    const std::span<const int> own = slots.subspan(first, std::min(at_once, slots.size() - first));
    inputs_.clear();
    for (std::size_t row = first; row < first + own.size(); ++row) {
      add_row(best_[slots[row]], task,
              extras.given.empty() ? extras.given : extras.given.subspan(row * n, n));
      inputs_.insert(inputs_.end(), &inputs[row * width_in], &inputs[row * width_in] + width_in);
    }
    results_.resize(own.size() * (kBeforeEffects + n + width_out));
    rows_->run(operation, own, inputs_, results_);
    const double* row = results_.data();
    for (const int slot : own) {
      const double* rest = row + kBeforeEffects + n;
      found.insert(found.end(), rest, rest + width_out);
      Best& best = best_[slot];
      best.obstacle = row[0];
      for (std::size_t i = 0; i < n && extras.mirrored != nullptr; ++i) {
        const double middle = best.effects.empty() ? 0.0 : best.effects[i];
        extras.mirrored->push_back(row[0] == 0.0 ? 2.0 * middle - row[kBeforeEffects + i] : middle);
      }
      if (extras.learns && best.is_kept && rest[0] < best.objective) {
        best.objective = rest[0];
        best.effects.assign(row + kBeforeEffects, rest);
      }
      row = rest + width_out;
    }
  }
  return found;
}

// For the rows of a kCurvature. Those of one slot nearly always share their point.
std::vector<double> EffectsBatch::slopes_at_centres(std::span<const int> slots,
                                                    std::span<const double> inputs) {
  const std::size_t p = scales_.size();
  std::map<std::pair<int, std::vector<std::uint64_t>>, std::size_t> known;
  std::vector<int> distinct;
  std::vector<double> points;
  std::vector<std::size_t> places;
  for (std::size_t row = 0; row < slots.size(); ++row) {
    const std::span<const double> point = inputs.subspan(2 * p * row, p);
    std::vector<std::uint64_t> bits(p);
    std::memcpy(bits.data(), point.data(), point.size_bytes());
    const auto [found, is_new] = known.try_emplace({slots[row], std::move(bits)}, distinct.size());
    places.push_back(found->second);
    if (!is_new) continue;
    distinct.push_back(slots[row]);
    points.insert(points.end(), point.begin(), point.end());
  }
  const std::vector<double> found = launch(Operation::kSearch, distinct, points, kAsUsual, {});
  std::vector<double> slopes;
  for (const std::size_t place : places)
    std::ranges::copy(std::span(found).subspan(place * (1 + p), 1 + p), std::back_inserter(slopes));
  return slopes;
}

// Differences of the exact gradient. No parameter moves by over a thousandth of its scale.
// The effects move nearly as far one way as the other, which saves the second search a step.
std::vector<double> EffectsBatch::curvatures(std::span<const int> slots,
                                             std::span<const double> inputs) {
  const double share = is_one_way_ ? 1e-4 : 1e-3;
  const std::size_t p = scales_.size();
  std::vector<double> ahead;
  std::vector<double> behind;
  std::vector<double> steps;
  for (std::size_t row = 0; row < slots.size(); ++row) {
    const double* point = &inputs[2 * p * row];
    double longest = 1e-300;
    for (std::size_t i = 0; i < p; ++i)
      longest = std::max(longest, std::abs(point[p + i]) / scales_[i]);
    steps.push_back(share / longest);
    for (std::size_t i = 0; i < p; ++i) {
      ahead.push_back(point[i] + steps[row] * point[p + i]);
      behind.push_back(point[i] - steps[row] * point[p + i]);
    }
  }
  std::vector<double> mirrored;
  const std::vector<double> above = launch(Operation::kSearch, slots, ahead, kAsUsual,
                                           {.mirrored = is_one_way_ ? nullptr : &mirrored});
  const std::vector<double> below =
      is_one_way_ ? slopes_at_centres(slots, inputs)
                  : launch(Operation::kSearch, slots, behind, kAsUsual, {.given = mirrored});
  const double sides = is_one_way_ ? 1.0 : 2.0;
  std::vector<double> products;
  for (std::size_t i = 0; i < above.size(); ++i) {
    if (i % (1 + p) > 0) products.push_back((above[i] - below[i]) / (sides * steps[i / (1 + p)]));
  }
  return products;
}

void EffectsBatch::run(Operation operation, std::span<const int> slots,
                       std::span<const double> inputs, std::span<double> results) {
  if (operation == Operation::kCurvature) {
    std::ranges::copy(curvatures(slots, inputs), results.begin());
  } else if (operation == Operation::kObjective) {
    const std::vector<double> found = launch(Operation::kSearch, slots, inputs, kAsUsual, {});
    for (std::size_t i = 0; i < slots.size(); ++i) results[i] = found[i * (1 + scales_.size())];
  } else {
    const bool learns = operation == Operation::kSearch;
    std::ranges::copy(launch(operation, slots, inputs, kAsUsual, {.learns = learns}),
                      results.begin());
  }
}

std::vector<double> EffectsBatch::at_drawn_effects(Operation operation, std::span<const int> slots,
                                                   std::span<const double> points) {
  return launch(operation, slots, points, kAtData, {});
}

std::vector<double> EffectsBatch::own_variances(std::span<const int> slots,
                                                std::span<const double> points) {
  const std::size_t width = sizes_.inputs(Operation::kReportSpread);
  std::vector<double> inputs(slots.size() * width);
  for (std::size_t row = 0; row < slots.size(); ++row)
    std::copy_n(&points[row * scales_.size()], scales_.size(), &inputs[row * width]);
  return launch(Operation::kReportSpread, slots, inputs, kForVariances, {});
}

std::vector<double> EffectsBatch::perturbed_outputs(std::span<const int> slots,
                                                    std::span<const double> points,
                                                    std::span<const double> normals) {
  return launch(Operation::kReport, slots, points, kPerturbed, {.given = normals});
}

std::optional<int> EffectsBatch::obstacle(int slot, std::span<const double> point) {
  launch(Operation::kSearch, {&slot, 1}, point, kAsUsual, {});
  const auto code = static_cast<int>(best_[slot].obstacle);
  if (code <= 0) return code == 0 ? std::nullopt : std::optional(-1);
  return static_cast<int>(std::ranges::find(positions_, code - 1) - positions_.begin());
}

}  // namespace gpufish::laplace
