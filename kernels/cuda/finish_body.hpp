// Finishes fits on the card: each one's Hessian, the root of its covariance, and the delta method.
// The model's own kernels run between these three stages. host/engine/hessian.cpp and
// delta_method.cpp do the same for the CPU, and for any fit that turns out to be no plain minimum.
#pragma once

#include "kernels/cuda/search_body.hpp"
#include "kernels/cuda/workspace.hpp"
#include "kernels/curvature.hpp"

namespace gpufish::cuda {

template <int kFitLanes>
struct FinishBody {
  static constexpr int kLanes = kFitLanes;
  static constexpr int kThreads = 256;
  enum class Stage { kAim, kFactor, kGather };
  using Lanes = Rows<double, kLanes>;

  Stage stage = Stage::kAim;
  SearchStore<kLanes> store;
  FitRow layout;
  HessianPasses passes;
  int hessian_passes = 0;  // 0 if there are no Hessians
  int spread_passes = 0;   // 0 if there are no variances
  bool has_outputs = false;
  bool is_diagonal = false;
  const int* is_log_count = nullptr;

  int fits = 0;
  const int* slots = nullptr;
  // By pass, and then by fit.
  Lanes curvature_inputs;
  Lanes products;
  Lanes spread_inputs;
  Lanes spreads;
  // By fit.
  Lanes objectives;
  Lanes outputs;
  Lanes is_free;  // and has not run off
  Lanes roots;    // or only their diagonals
  Lanes factors;
  Rows<double> rows;

  template <class Space>
  void take_arrays(Space& space, std::size_t count) {
    const std::size_t n = layout.n;
    const std::size_t padded = groups_of<kLanes>(count) * kLanes;
    const auto lanes = [&](std::size_t each, std::size_t width) {
      return take_rows<double, kLanes>(space, each * padded, width);
    };
    const std::size_t squares = hessian_passes > 0 ? 1 : 0;
    fits = static_cast<int>(count);
    curvature_inputs = lanes(hessian_passes, 2 * n);
    products = lanes(hessian_passes, n);
    spread_inputs = lanes(spread_passes, n * (1 + spread_directions(layout.n)));
    spreads = lanes(spread_passes, layout.outputs);
    objectives = lanes(1, 1);
    outputs = lanes(has_outputs ? 1 : 0, layout.outputs);
    is_free = lanes(squares, n);
    roots = lanes(squares, is_diagonal ? n : n * n);
    factors = lanes(squares, is_diagonal ? 0 : n * (n + 1));
    rows = take_rows<double>(space, count, layout.width());
  }

  template <class Block>
  GPUFISH_HD void operator()(const Block& block) const {
    const LaneTeam<Block, kLanes> team(block, fits);
    const int slot = team.has_row() ? slots[team.row()] : 0;
    if (stage == Stage::kAim) return aim(team, slot);
    if (stage == Stage::kGather) return gather(team, slot);
    is_diagonal ? invert_diagonal(team, slot) : invert_matrix(team, slot);
    aim_spreads(team, slot);
  }

 private:
  GPUFISH_HD int row_of(int pass, int fit) const {
    return pass * static_cast<int>(groups_of<kLanes>(fits)) * kLanes + fit;
  }
  GPUFISH_HD double hessian(int fit, int i, int j) const {
    return passes.entry(i, j, [&](int pass) { return products[row_of(pass, fit)]; });
  }
  // Its part in parameter i of the k-th direction.
  GPUFISH_HD double root(int fit, int k, int i) const {
    if (!is_diagonal) return roots[fit][k * layout.n + i];
    return k == i ? roots[fit][i] : 0.0;
  }

  template <class Team>
  GPUFISH_HD void aim(const Team& team, int slot) const {
    const double* point = store.vector(slot, SearchLayout::kPoint);
    team.for_each(layout.n, [&](int i) { store.trials[slot][i] = point[i]; });
    team.for_each(hessian_passes, layout.n, [&](int pass, int i) {
      const auto inputs = curvature_inputs[row_of(pass, team.row())];
      inputs[i] = store.trials[slot][i];
      inputs[layout.n + i] = passes.direction(pass, i);
    });
  }

  template <class Team>
  GPUFISH_HD void find_free(const Team& team, int slot) const {
    const int fit = team.row();
    team.for_each(layout.n, [&](int i) {
      const bool has_run_off = is_log_count[i] != 0 && is_flat(hessian(fit, i, i));
      is_free[fit][i] = has_run_off ? 0.0 : store.vector(slot, SearchLayout::kFree)[i];
    });
  }

  template <class Team>
  GPUFISH_HD void invert_diagonal(const Team& team, int slot) const {
    const int fit = team.row();
    find_free(team, slot);
    team.for_each(layout.n, [&](int i) {
      roots[fit][i] = is_free[fit][i] != 0.0 ? diagonal_root(hessian(fit, i, i)) : 0.0;
    });
  }

  // Each parameter that is not free stands aside, with the row and the column of the identity.
  template <class Team>
  GPUFISH_HD void invert_matrix(const Team& team, int slot) const {
    const int fit = team.row();
    const int n = layout.n;
    find_free(team, slot);
    team.for_each(n, n, [&](int i, int j) {
      const bool counts = is_free[fit][i] * is_free[fit][j] != 0.0;
      roots[fit][i * n + j] = counts ? hessian(fit, i, j) : (i == j ? 1.0 : 0.0);
    });
    invert_factor(team, n, roots[fit], factors[fit]);
    team.for_each(n, [&](int i) { roots[fit][i * n + i] *= is_free[fit][i]; });
  }

  template <class Team>
  GPUFISH_HD void aim_spreads(const Team& team, int slot) const {
    const int n = layout.n;
    const int at_once = spread_directions(n);
    for (int pass = 0; pass < spread_passes; ++pass) {
      const auto inputs = spread_inputs[row_of(pass, team.row())];
      team.for_each(1 + at_once, n, [&](int part, int i) {
        const int k = pass * at_once + part - 1;
        inputs[part * n + i] =
            part == 0 ? store.trials[slot][i] : (k < n ? root(team.row(), k, i) : 0.0);
      });
    }
  }

  template <class Team>
  GPUFISH_HD void gather(const Team& team, int slot) const {
    const int fit = team.row();
    const int n = layout.n;
    double* row = rows[fit];
    team.for_each(n, [&](int i) {
      if (i == 0) row[layout.objective()] = objectives[fit][0];
      row[layout.point() + i] = store.vector(slot, SearchLayout::kPoint)[i];
      row[layout.gradient() + i] = store.vector(slot, SearchLayout::kGradient)[i];
      row[layout.free() + i] = store.vector(slot, SearchLayout::kFree)[i];
      row[layout.curvatures() + i] = hessian_passes > 0 ? hessian(fit, i, i) : double{kMissing};
      double variance = hessian_passes > 0 ? 0.0 : double{kMissing};
      for (int k = i; hessian_passes > 0 && k < (is_diagonal ? i + 1 : n); ++k)
        variance += root(fit, k, i) * root(fit, k, i);
      row[layout.variances() + i] = variance;
    });
    team.for_each(layout.outputs, [&](int j) {
      row[layout.values() + j] = has_outputs ? outputs[fit][j] : double{kMissing};
      double variance = spread_passes > 0 ? 0.0 : double{kMissing};
      for (int pass = 0; pass < spread_passes; ++pass) variance += spreads[row_of(pass, fit)][j];
      row[layout.variances() + n + j] = variance;
    });
  }
};

}  // namespace gpufish::cuda
