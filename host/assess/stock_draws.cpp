#include "host/assess/stock_draws.hpp"

#include <algorithm>

#include "host/maths/statistics.hpp"
#include "host/replicates/covariance_draws.hpp"
#include "host/uncertainty/extension.hpp"

namespace gpufish {

DrawTable refitted_parameters(const Fit& fit, const Replicates& refits) {
  DrawTable draws(fit.parameters.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    for (std::size_t r = 0; r < refits.fits.size(); ++r) {
      const double value = refits.values[i][r];
      if (succeeded(refits.fits[r].status))
        draws[i].push_back(std::isnan(value) ? fit.parameters[i] : value);
    }
  }
  return draws;
}

Problem first_years_problem(const Assessment& assessment, const Selection& selection,
                            ProjectionPlan plan) {
  plan.rates.emplace_back();  // no fishing, in case the model has no option of its own
  plan.recruits = at_age::Recruits::kMean;
  return assessment.projection(selection, plan).problem;
}

DrawTable without_deviations(const Problem& next_year, DrawTable parameters,
                             const Machine& machine) {
  parameters.emplace_back(parameters[0].size(), 0.0);
  return wider_draws(next_year, parameters, 0, {machine.backend, machine.threads});
}

DrawTable one_draw(std::span<const double> parameters) {
  return tabulated(static_cast<int>(parameters.size()),
                   [&](int i) { return std::vector{parameters[i]}; });
}

// The step is along the draws' regression on the log of that biomass.
Centring::Centring(const Problem& next_year, const BaseFit& base, const DrawTable& draws,
                   const Machine& machine)
    : parameters_(base.problem.parameters), step_(parameters_.size()) {
  constexpr int kSteps = 3;
  if (draws[0].size() < kFewestDraws) return;
  const auto log_ssb = [&](const DrawTable& points) {
    std::vector<double> ssb = without_deviations(next_year, points, machine)[1];
    for (double& value : ssb) value = std::log(value);
    return ssb;
  };
  const double goal = log_ssb(one_draw(base.fit.parameters))[0];
  std::vector<double> logs = log_ssb(draws);
  std::vector<double> slopes;
  for (const std::vector<double>& own : draws)
    slopes.push_back(covariance_of(own, logs) / variance_of(logs));
  for (int round = 0; round < kSteps; ++round) {
    if (round > 0) logs = log_ssb(moved(draws));
    const double gap = goal - quantile_of(logs, 0.5);
    if (!std::isfinite(gap * slopes[0])) return;
    for (std::size_t i = 0; i < step_.size(); ++i) step_[i] += gap * slopes[i];
  }
}

double Centring::moved(std::size_t parameter, double value) const {
  const Parameter& own = parameters_[parameter];
  value += step_[parameter];
  return own.in_draws == InDraws::kBounded ? std::clamp(value, own.lowest, own.highest) : value;
}

DrawTable Centring::moved(DrawTable draws) const {
  for (std::size_t i = 0; i < draws.size(); ++i) {
    for (double& value : draws[i]) value = moved(i, value);
  }
  return draws;
}

StockDraws::StockDraws(const Assessment& assessment, const Selection& selection,
                       const BaseFit& base, std::uint64_t seed, const Machine& machine)
    : problem_(base.problem),
      seed_(seed),
      pairs_(base.problem, base.fit),
      paired_(pairs_.paired_fit(base.fit)) {
  const auto is_held = [](const Parameter& each) { return each.in_draws == InDraws::kHeld; };
  if (!pairs_.empty() && problem_.effects.empty() &&
      std::ranges::none_of(problem_.parameters, is_held)) {
    chains_.emplace(problem_, base.fit, seed);
  } else {
    centring_.emplace(first_years_problem(assessment, selection), base,
                      normal_table(kUsualDraws, machine, 0), machine);
  }
}

DrawTable StockDraws::table(int count, const Machine& machine, int first_number) const {
  return chains_ ? chains_->draws(first_number, count, machine)
                 : centring_->moved(normal_table(count, machine, first_number));
}

// One that is out of bounds is drawn again. After many tries, the last is held to them.
std::vector<double> StockDraws::normal_draw(int number) const {
  constexpr int kMostDraws = 100;
  const std::vector<Parameter>& parameters = problem_.parameters;
  std::vector<double> point(parameters.size());
  std::vector<double> shares(point.size());
  for (int attempt = 0; attempt < kMostDraws; ++attempt) {
    draw_about(paired_,
               {{seed_, static_cast<std::uint32_t>(number), Purpose::kParametric},
                static_cast<std::uint32_t>(attempt)},
               point);
    pairs_.unpair(point, shares);
    if (settle_draw(problem_, paired_, point)) return point;
  }
  for (std::size_t i = 0; i < point.size(); ++i)
    point[i] = std::clamp(point[i], parameters[i].lowest, parameters[i].highest);
  return point;
}

DrawTable StockDraws::normal_table(int count, const Machine& machine, int first_number) const {
  DrawTable draws(problem_.parameters.size(), std::vector<double>(count));
  share_out(count, 64, machine, [&](std::size_t first, std::size_t end) {
    for (std::size_t r = first; r < end; ++r) {
      const std::vector<double> point = normal_draw(first_number + static_cast<int>(r));
      for (std::size_t i = 0; i < point.size(); ++i) draws[i][r] = point[i];
    }
  });
  return draws;
}

}  // namespace gpufish
