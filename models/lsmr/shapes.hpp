// The curves over length: the sizes of recruits, and each gear's selectivity. Each is made in logs
// and then scaled, recruits to a sum of 1 and selectivity to a mean of 1.
#pragma once

#include "models/core/dual.hpp"
#include "models/lsmr/structure.hpp"

namespace gpufish::lsmr {

// The logarithm of the original program's exponential, which levels off above e^60.
template <class Real>
GPUFISH_HD Sloped<Real> capped(const Structure& model, const Real& x) {
  if (!model.as_published || !any(x > 60.0)) return {x, Real(1.0)};
  const Real over = select(x > 60.0, x - 60.0, Real(0.0));
  return {select(x > 60.0, 60.0 + log((1.0 + 2.0 * over) / (1.0 + over)), x),
          select(x > 60.0, 1.0 / ((1.0 + 2.0 * over) * (1.0 + over)), Real(1.0))};
}

// Both logistic curves are ln g = dome u - ln(1 + e^u), with u = steepness (centre - length).
template <class Real>
struct Logistic {
  Real centre;
  Real steepness;
  Real dome;
};

// Thompson's (1994) exponential-logistic curve is set by its two points of inflection.
template <class Real>
GPUFISH_NOINLINE GPUFISH_HD Logistic<Real> logistic_of(Curve curve, const Real* p) {
  if (curve == Curve::kLogistic) return {exp(p[0]), exp(-p[1]), Real(0.0)};
  const Real c = 1.0 / (1.0 + exp(-p[2]));
  const Real spread = c * (1.0 - c);
  const Real a = 2.0 * square(1.0 - c);
  const Real b_plus_d = 1.0 + 2.0 * spread + exp(0.5 * log(1.0 + 4.0 * spread));
  // B - D would cancel for a small c, but (B - D)(B + D) = 4 spread^2.
  const Real k1 = log(a / b_plus_d);
  const Real k2 = log(a * b_plus_d / (4.0 * spread * spread));
  const Real second = exp(p[1]);
  const Real centre = (k1 * second - k2 * exp(p[0])) / (k1 - k2);
  return {centre, k2 / (second - centre), c};
}

template <class Team, class Real>
class Shapes {
 public:
  GPUFISH_HD Shapes(const Team& team, const Structure& model, const Real* par,
                    const Work<Real>& work)
      : team_(team), model_(model), par_(par), work_(work), classes_(model.classes) {}

  GPUFISH_NOINLINE GPUFISH_HD void make() const {
    team_.for_each(classes_, [&](int j) { work_.log_shapes[j] = recruit_exponent(j).value; });
    for (int row = 0; row < model_.selectivity_rows; ++row) {
      if (is_logistic(row)) {
        log_logistic(row);
      } else {
        log_interpolated(row);
      }
    }
    for (int shape = 0; shape <= model_.selectivity_rows; ++shape) scale(shape);
  }

  // Takes work.by_shapes back to the parameters.
  GPUFISH_NOINLINE GPUFISH_HD void pull_back(Real* by) const {
    for (int shape = 0; shape <= model_.selectivity_rows; ++shape) unscale(shape);
    pull_back_recruits(by);
    for (int row = 0; row < model_.selectivity_rows; ++row) {
      if (is_logistic(row)) {
        pull_back_logistic(row, by);
      } else {
        pull_back_interpolated(row, by);
      }
    }
  }

 private:
  GPUFISH_HD int gear_of(int row) const { return model_.whole(model_.row_gear, row); }
  GPUFISH_HD Curve curve_of(int row) const { return model_.curve(gear_of(row)); }
  GPUFISH_HD bool is_logistic(int row) const { return curve_of(row) < Curve::kLinear; }
  GPUFISH_HD int place(int row, int j) const { return (1 + row) * classes_ + j; }
  GPUFISH_HD Slice nodes_of(int row) const {
    const int gear = gear_of(row);
    const int nodes = model_.gear_index(gear, kNodes);
    return {model_.gear_index(gear, kFirstCurveParameter) +
                (row - model_.gear_index(gear, kFirstRow)) * nodes,
            nodes};
  }
  GPUFISH_HD const double* basis(int row, int j) const {
    return model_.constants + model_.gear_index(gear_of(row), kBasis) + j * nodes_of(row).count;
  }
  GPUFISH_HD double share_of_sum(int shape) const { return shape == 0 ? 1.0 : 1.0 / classes_; }

  GPUFISH_HD static Real largest(const Real* values, int count) {
    Real top = values[0];
    for (int i = 1; i < count; ++i) top = larger(top, values[i]);
    return top;
  }

  // A gamma density, but for its constant.
  GPUFISH_HD Real recruit_shape() const { return 1.0 / square(par_[model_.theta[kRecruitCv]]); }
  GPUFISH_HD Sloped<Real> recruit_exponent(int j) const {
    const Real a = recruit_shape();
    return capped(model_, (a - 1.0) * model_.at(model_.log_length, j) -
                              model_.length(j) * a / par_[model_.theta[kRecruitMean]]);
  }

  GPUFISH_HD void pull_back_recruits(Real* by) const {
    const auto sums = team_.template sum<Sums<Real, 2>>(classes_, [&](int j) {
      const Real slope = work_.by_shapes[j] * recruit_exponent(j).slope;
      return Sums<Real, 2>{{slope * model_.at(model_.log_length, j), slope * model_.length(j)}};
    });
    team_.once([&] {
      const Real& mean = par_[model_.theta[kRecruitMean]];
      by[model_.theta[kRecruitMean]] += sums[1] * recruit_shape() / square(mean);
      by[model_.theta[kRecruitCv]] -=
          2.0 * (sums[0] - sums[1] / mean) * recruit_shape() / par_[model_.theta[kRecruitCv]];
    });
  }

  GPUFISH_HD void log_logistic(int row) const {
    const Logistic<Real> curve = logistic_of(curve_of(row), par_ + nodes_of(row).first);
    team_.for_each(classes_, [&](int j) {
      const Real u = curve.steepness * (curve.centre - model_.length(j));
      const Sloped<Real> exponent =
          curve_of(row) == Curve::kLogistic ? capped(model_, u) : Sloped<Real>{u, Real(1.0)};
      const Sloped<Real> below = softplus(exponent.value);
      work_.log_shapes[place(row, j)] = curve.dome * u - below.value;
      work_.by_curve[place(row, j)] = curve.dome - below.slope * exponent.slope;
    });
  }

  GPUFISH_HD void pull_back_logistic(int row, Real* by) const {
    const Slice nodes = nodes_of(row);
    const Logistic<Real> curve = logistic_of(curve_of(row), par_ + nodes.first);
    const auto sums = team_.template sum<Sums<Real, 3>>(classes_, [&](int j) {
      const Real gap = curve.centre - model_.length(j);
      const Real by_u = work_.by_shapes[place(row, j)] * work_.by_curve[place(row, j)];
      return Sums<Real, 3>{{by_u, by_u * gap, work_.by_shapes[place(row, j)] * gap}};
    });
    team_.for_each(nodes.count, [&](int i) {
      Dual<Real> p[3] = {};
      for (int n = 0; n < nodes.count; ++n) p[n] = {par_[nodes[n]], Real(n == i ? 1.0 : 0.0)};
      const Logistic<Dual<Real>> moved = logistic_of(curve_of(row), p);
      by[nodes[i]] +=
          curve.steepness * (sums[0] * moved.centre.tangent + sums[2] * moved.dome.tangent) +
          sums[1] * moved.steepness.tangent;
    });
  }

  GPUFISH_HD void log_interpolated(int row) const {
    const Slice nodes = nodes_of(row);
    const int plateau = model_.gear_index(gear_of(row), kPlateau);
    team_.for_each(classes_, [&](int j) {
      Real sum = j >= plateau ? largest(par_ + nodes.first, nodes.count) : Real(0.0);
      const double* weights = basis(row, j);
      for (int n = 0; n < nodes.count && j < plateau; ++n) sum += weights[n] * par_[nodes[n]];
      work_.log_shapes[place(row, j)] = sum;
    });
  }

  GPUFISH_HD void pull_back_interpolated(int row, Real* by) const {
    const Slice nodes = nodes_of(row);
    const int plateau = model_.gear_index(gear_of(row), kPlateau);
    team_.for_each(nodes.count, [&](int n) {
      Real sum(0.0);
      for (int j = plateau; j < classes_; ++j) sum += work_.by_shapes[place(row, j)];
      // The plateau belongs to the first of the largest nodes.
      for (int other = 0; other < nodes.count && plateau < classes_; ++other) {
        const Real lead = par_[nodes[n]] - par_[nodes[other]];
        sum = select(other < n ? !(lead > 0.0) : -lead > 0.0, Real(0.0), sum);
      }
      for (int j = 0; j < plateau; ++j) sum += basis(row, j)[n] * work_.by_shapes[place(row, j)];
      by[nodes[n]] += sum;
    });
  }

  GPUFISH_HD void scale(int shape) const {
    const Real* logs = work_.log_shapes + shape * classes_;
    Real* values = work_.shapes + shape * classes_;
    // The original guards against a mean of zero with a floor, which a shift would change.
    const bool floored = model_.as_published && shape > 0;
    const Real shift = floored ? Real(0.0) : largest(logs, classes_);
    const Real sum =
        team_.template sum<Real>(classes_, [&](int j) { return values[j] = exp(logs[j] - shift); });
    const Real factor = 1.0 / (sum * share_of_sum(shape) + (floored ? 1e-30 : 0.0));
    team_.for_each(classes_, [&](int j) { values[j] = values[j] * factor; });
  }

  // Leaves the slopes along the logs.
  GPUFISH_HD void unscale(int shape) const {
    const Real* values = work_.shapes + shape * classes_;
    Real* slopes = work_.by_shapes + shape * classes_;
    const Real mean = team_.template sum<Real>(classes_, [&](int j) {
      return values[j] * slopes[j];
    }) * share_of_sum(shape);
    team_.for_each(classes_, [&](int j) { slopes[j] = values[j] * (slopes[j] - mean); });
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  int classes_;
};

}  // namespace gpufish::lsmr
