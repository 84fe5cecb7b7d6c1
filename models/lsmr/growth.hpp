// Growth between length classes in one step: matrices that are given, or gamma increments around a
// von Bertalanffy mean.
#pragma once

#include "models/core/incomplete_gamma.hpp"
#include "models/lsmr/structure.hpp"

namespace gpufish::lsmr {

template <class Team, class Real>
class Transitions {
 public:
  GPUFISH_HD Transitions(const Team& team, const Structure& model, const Real* par,
                         const Work<Real>& work)
      : team_(team),
        model_(model),
        par_(par),
        work_(work),
        classes_(model.classes),
        rows_(model.estimated_matrices() * model.classes) {}

  GPUFISH_NOINLINE GPUFISH_HD void make() const {
    if (rows_ == 0) return;
    team_.for_each(classes_, [&](int n) { work_.log_reach[n] = log(reach(n)); });
    team_.for_each(rows_, [&](int row) { make_row(row); });
  }

  // Calls land(j, fish), where fish[v] is what vector v of `from` brings to class j.
  template <int kVectors, class Land>
  GPUFISH_HD void grow(int matrix, const Real* from, const Land& land) const {
    team_.for_each(classes_, [&](int j) {
      if (rows_ > 0)
        return land(j,
                    dot<kVectors>(from, work_.moves + entry(matrix, 0, j), classes_, {0, j + 1}));
      land(j, dot<kVectors>(from, given(matrix, 0, j), classes_, band(matrix, j, 2)));
    });
  }

  // Calls land(i, slopes) with the slopes along class i of `from`, given those along the result.
  template <int kVectors, class Land>
  GPUFISH_HD void shrink(int matrix, const Real* from, const Real* slopes, const Land& land) const {
    team_.for_each(classes_, [&](int i) {
      if (rows_ == 0)
        return land(i, dot<kVectors>(slopes, given(matrix, i, 0), 1, band(matrix, i, 0)));
      const int first = entry(matrix, i, 0);
      Sums<Real, kVectors> back{};
      Real by_shape(0.0);
      Real by_log_x(0.0);
      for (int j = i; j < classes_; ++j) {
        Real by_move = from[i] * slopes[j];
        for (int v = 1; v < kVectors; ++v)
          by_move += from[v * classes_ + i] * slopes[v * classes_ + j];
        for (int v = 0; v < kVectors; ++v)
          back.part[v] += work_.moves[first + j] * slopes[v * classes_ + j];
        by_shape += by_move * work_.moves_by_shape[first + j];
        by_log_x += by_move * work_.moves_by_log_x[first + j];
      }
      work_.by_gamma_shape[matrix * classes_ + i] += by_shape;
      work_.by_log_scale[matrix * classes_ + i] -= by_log_x;
      land(i, back);
    });
  }

  // Takes what `shrink` has gathered back to the parameters.
  GPUFISH_NOINLINE GPUFISH_HD void pull_back(Real* by) const {
    const Real& beta = par_[model_.theta[kBeta]];
    for (int matrix = 0; matrix < model_.estimated_matrices(); ++matrix) {
      const auto sums = team_.template sum<Sums<Real, 3>>(classes_, [&](int i) {
        const int row = matrix * classes_ + i;
        const Real by_increment = work_.by_gamma_shape[row] * work_.gamma_shape_slope[row];
        Real by_log_beta = -work_.by_gamma_shape[row] * work_.gamma_shape[row];
        if (!model_.as_published) by_log_beta += work_.by_log_scale[row];
        return Sums<Real, 3>{{by_increment, by_increment * model_.length(i), by_log_beta}};
      });
      team_.once([&] {
        const Real by_log_linf = sums[0] * (1.0 - left()) * linf(matrix);
        by[model_.theta[kLinf]] += by_log_linf / par_[model_.theta[kLinf]];
        if (deviates(matrix)) by[model_.linf_dev[matrix]] += by_log_linf;
        by[model_.theta[kKappa]] +=
            (sums[0] * linf(matrix) - sums[1]) * left() * model_.step_length();
        by[model_.theta[kBeta]] += sums[2] / beta;
      });
    }
  }

 private:
  GPUFISH_HD int entry(int matrix, int from, int to) const {
    return (matrix * classes_ + from) * classes_ + to;
  }
  GPUFISH_HD const double* given(int matrix, int from, int to) const {
    return model_.constants + model_.given[entry(matrix, from, to)];
  }
  GPUFISH_HD Slice band(int matrix, int j, int side) const {
    const int place = 4 * (matrix * classes_ + j) + side;
    const int first = model_.whole(model_.reach, place);
    return {first, model_.whole(model_.reach, place + 1) - first};
  }

  template <int kVectors, class Weight>
  GPUFISH_HD Sums<Real, kVectors> dot(const Real* vectors, const Weight* weights, int stride,
                                      const Slice& span) const {
    Sums<Real, kVectors> sums{};
    for (int i = span.first; i < span.first + span.count; ++i) {
      for (int v = 0; v < kVectors; ++v)
        sums.part[v] += vectors[v * classes_ + i] * weights[i * stride];
    }
    return sums;
  }

  // With steps shorter than a year, the last year has a matrix but no deviation.
  GPUFISH_HD bool deviates(int matrix) const {
    return model_.growth == Growth::kYearlyLinf && matrix < model_.linf_dev.count;
  }
  GPUFISH_HD Real linf(int matrix) const {
    const Real& usual = par_[model_.theta[kLinf]];
    return deviates(matrix) ? usual * exp(par_[model_.linf_dev[matrix]]) : usual;
  }
  GPUFISH_HD Real left() const { return exp(par_[model_.theta[kKappa]] * -model_.step_length()); }
  // The largest increment that moves a fish up n classes, over the gamma's scale.
  GPUFISH_HD Real reach(int n) const {
    const Real increment((n + 0.5) * model_.width);
    return model_.as_published ? increment : increment / par_[model_.theta[kBeta]];
  }

  GPUFISH_HD void make_row(int row) const {
    const int i = row % classes_;
    const Real inverse_beta = 1.0 / par_[model_.theta[kBeta]];
    // The softplus lets a fish at Linf grow ln 2 cm. Scaled by the step, that is so much a year.
    const double dt = model_.step_length();
    const Sloped<Real> mean =
        softplus((linf(row / classes_) - model_.length(i)) * (1.0 - left()) / dt);
    work_.gamma_shape[row] = mean.value * dt * inverse_beta;
    work_.gamma_shape_slope[row] = mean.slope * inverse_beta;
    work_.by_gamma_shape[row] = work_.by_log_scale[row] = Real(0.0);

    Real* moves = work_.moves + row * classes_;
    Real* by_shape = work_.moves_by_shape + row * classes_;
    Real* by_log_x = work_.moves_by_log_x + row * classes_;
    const GammaDistribution<Real> increments(work_.gamma_shape[row]);
    GammaShare<Real> below{};
    for (int j = i; j < classes_; ++j) {
      const GammaShare<Real> next = increments.below(reach(j - i), work_.log_reach[j - i]);
      moves[j] = larger((next.whole - below.whole) + next.rest - below.rest, Real(0.0));
      by_shape[j] = next.by_shape - below.by_shape;
      by_log_x[j] = next.by_log_x - below.by_log_x;
      below = next;
    }
    const Real factor = 1.0 / (below.whole + below.rest);
    for (int j = i; j < classes_; ++j) {
      moves[j] = moves[j] * factor;
      by_shape[j] = (by_shape[j] - moves[j] * below.by_shape) * factor;
      by_log_x[j] = (by_log_x[j] - moves[j] * below.by_log_x) * factor;
    }
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  int classes_;
  int rows_;
};

}  // namespace gpufish::lsmr
