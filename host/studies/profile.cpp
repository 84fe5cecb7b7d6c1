#include "host/studies/profile.hpp"

#include <algorithm>

#include "host/engine/effects.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/engine/formulation.hpp"
#include "host/maths/statistics.hpp"
#include "host/studies/checkpoint.hpp"

namespace gpufish {
namespace {

constexpr int kPointsAtOnce = 8;
constexpr int kRefinements = 2;

std::vector<double> evenly_spaced(double from, double to, int count) {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i)
    values[i] = std::lerp(from, to, static_cast<double>(i) / (count - 1));
  return values;
}

class Profiler {
 public:
  Profiler(const Problem& problem, const Fit& base, int parameter, Journal* journal,
           const Machine& machine)
      : problem_(problem),
        base_(base),
        fixed_(parameter),
        journal_(journal),
        machine_(machine),
        job_(warm_job(problem, base)),
        follow_(problem.parameters.size()),
        unit_(std::sqrt(base.variances[parameter])) {
    if (!(unit_ > 0.0)) unit_ = 0.5 * problem.parameters[parameter].scale;
    condition_on_fixed();
  }

  double centre() const { return base_.parameters[fixed_]; }
  double within_bounds(double units) const {
    return std::clamp(centre() + units * unit_, job_.start.lower[fixed_], job_.start.upper[fixed_]);
  }

  std::vector<Fit> fit_at(const std::vector<double>& values, Profile& profile) {
    std::vector<Fit> fits(values.size());
    job_.tasks = static_cast<int>(values.size());
    job_.adjust_start = [&](int task, Start& start) {
      // The others are expected to follow, but only near the optimum.
      const double moved = std::clamp(values[task] - centre(), -4.0 * unit_, 4.0 * unit_);
      for (std::size_t i = 0; i < follow_.size(); ++i) start.point[i] += follow_[i] * moved;
      start.point[fixed_] = start.lower[fixed_] = start.upper[fixed_] = values[task];
    };
    job_.collect = [&](int task, const Fit& fit) { fits[task] = fit; };
    fits = kept_fits(journal_, [&] {
      run_fits(problem_, machine_, job_);
      return fits;
    });
    for (const Fit& fit : fits)
      profile.lowest_objective = std::fmin(profile.lowest_objective, fit.objective);
    return fits;
  }

  // Steps outwards by doubling until the limit is passed, then narrows in on it.
  double limit(double sign, Profile& profile) {
    const double critical = normal_quantile(0.975);
    Point inside{centre(), 0.0};
    std::optional<Point> outside;
    const auto scan = [&](const std::vector<double>& values) {
      for (const Fit& fit : fit_at(values, profile)) {
        if (!is_stationary(fit.status)) ++profile.failures;
        const double rise = std::isnan(fit.objective) ? kInfinity : fit.objective - base_.objective;
        const Point point{fit.parameters[fixed_], std::sqrt(2.0 * std::max(rise, 0.0))};
        if (point.root >= critical) {
          outside = point;
          return;
        }
        inside = point;
      }
    };
    for (double reach = 0.5;
         !outside && reach < 1e12 && inside.value != within_bounds(sign * kInfinity);) {
      std::vector<double> values(kPointsAtOnce);
      for (double& value : values) value = within_bounds(sign * (reach *= 2.0));
      scan(values);
    }
    if (!outside) return kMissing;
    for (int round = 0; round < kRefinements; ++round) {
      const std::vector<double> values =
          evenly_spaced(inside.value, outside->value, kPointsAtOnce + 2);
      scan({values.begin() + 1, values.end() - 1});
    }
    return std::lerp(inside.value, outside->value,
                     (critical - inside.root) / (outside->root - inside.root));
  }

 private:
  // The root of twice the rise in the objective is close to linear in the parameter.
  struct Point {
    double value;
    double root;
  };

  // Turns the covariance into that given the fixed parameter, and notes the regression on it.
  void condition_on_fixed() {
    std::vector<double> root = search_root(problem_, base_);
    if (root.empty()) return;
    const std::size_t n = follow_.size();
    const auto column = [&](std::size_t k) { return std::span(root).subspan(k * n, n); };
    double variance = 0.0;
    for (std::size_t k = 0; k < n; ++k) variance += column(k)[fixed_] * column(k)[fixed_];
    for (std::size_t k = 0; k < n; ++k)
      add_multiple(column(k)[fixed_] / variance, column(k), follow_);
    for (std::size_t k = 0; k < n; ++k) add_multiple(-column(k)[fixed_], follow_, column(k));
    follow_[fixed_] = 0.0;
    job_.preconditioner.diagonal.clear();
    job_.preconditioner.inverse_hessian = SquaredRoot(root, n);
  }

  const Problem& problem_;
  const Fit& base_;
  std::size_t fixed_;
  Journal* journal_;
  const Machine& machine_;
  FitJob job_;
  std::vector<double> follow_;
  double unit_;
};

}  // namespace

std::vector<ProfilePart> profile_parts(const Problem& problem, const Profile& profile,
                                       const Machine& machine) {
  if (!problem.formulation) return {};
  std::vector<std::vector<Statement::Named>> terms(profile.fits.size());
  for_each_task(static_cast<int>(terms.size()), {.threads = machine.threads}, [&](int i) {
    const Statement statement = problem.formulation->at(whole_point(problem, profile.fits[i]));
    for (const auto& [quantity, value] : statement.parts)
      terms[i].push_back({{quantity.label()}, value});
    terms[i].push_back({{"other"}, statement.unnamed_part});
    if (!problem.effects.empty())
      terms[i].push_back({{"laplace"}, profile.fits[i].objective - statement.objective()});
    std::ranges::copy(statement.shares, std::back_inserter(terms[i]));
  });
  std::vector<ProfilePart> parts;
  for (std::size_t k = 0; k < terms[0].size(); ++k) {
    ProfilePart part{terms[0][k].quantity.name, terms[0][k].quantity.index};
    for (std::size_t i = 0; i < terms.size(); ++i)
      part.values.push_back(succeeded(profile.fits[i].status) ? terms[i][k].value.value()
                                                              : kMissing);
    if (std::ranges::any_of(terms, [&](const auto& each) { return !each[k].value.is_zero(); }))
      parts.push_back(std::move(part));
  }
  return parts;
}

Profile run_profile(const Problem& problem, const Fit& base, const ProfilePlan& plan,
                    const Machine& machine) {
  Profiler profiler(problem, base, plan.parameter, plan.journal, machine);
  const auto [from, to] =
      plan.range.value_or(std::pair(profiler.within_bounds(-4), profiler.within_bounds(4)));
  Profile profile;
  profile.fits = profiler.fit_at(evenly_spaced(from, to, plan.points), profile);
  for (const Fit& fit : profile.fits) profile.failures += is_stationary(fit.status) ? 0 : 1;
  profile.lower = profiler.limit(-1.0, profile);
  profile.upper = profiler.limit(1.0, profile);
  return profile;
}

}  // namespace gpufish
