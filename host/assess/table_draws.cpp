#include "host/assess/table_draws.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/maths/statistics.hpp"
#include "host/uncertainty/extension.hpp"

namespace gpufish {
namespace {

// Refits only measure the fit's error, so they are moved to lie about it. Their bias would
// otherwise count twice.
DrawTable about_the_fit(const BaseFit& base, DrawTable refits, double widening) {
  for (std::size_t i = 0; i < refits.size(); ++i) {
    const Parameter& parameter = base.problem.parameters[i];
    const double mean = mean_of(refits[i]);
    for (double& value : refits[i]) {
      value = std::clamp(base.fit.parameters[i] + widening * (value - mean), parameter.lowest,
                         parameter.highest);
    }
  }
  return refits;
}

// The least ratio, in the first years, of the spread of log spawning biomass in two sets of draws.
double least_spread_ratio(const Assessment& assessment, const Selection& selection,
                          const DrawTable& some, const DrawTable& others, std::uint64_t seed,
                          const Machine& machine) {
  constexpr int kYears = 5;
  const Problem future =
      first_years_problem(assessment, selection, {.years = kYears, .drawn = true});
  const auto spreads = [&](const DrawTable& parameters) {
    DrawTable outputs = wider_draws(future, parameters, seed, machine);
    return tabulated(kYears, [&](int year) {
      for (double& ssb : outputs[kYears + year]) ssb = std::log(ssb);
      return std::sqrt(variance_of(without_missing(outputs[kYears + year])));
    });
  };
  std::vector<double> ratios = spreads(some);
  std::ranges::transform(ratios, spreads(others), ratios.begin(), std::divides());
  return std::ranges::min(ratios);
}

}  // namespace

TableDraws draws_for_table(const Assessment& assessment, const Selection& selection,
                           const Assessed& main, const ReplicatePlan& replicates) {
  constexpr double kLeastRatio = 0.8;
  constexpr int kCompared = 1000;
  const BaseFit& base = main.base;
  const Machine& machine = main.machine;
  const bool has_refits = replicates.count > 0 && replicates.resample != Resample::kCovariance;
  const auto refits = [&](double widening) {
    const DrawTable own =
        about_the_fit(base, refitted_parameters(base.fit, main.replicates), widening);
    const Centring centring(first_years_problem(assessment, selection), base, own, machine);
    return TableDraws{centring.moved(own), "refits"};
  };
  TableDraws draws = has_refits ? refits(1.0) : TableDraws{DrawTable(base.fit.parameters.size())};
  if (!can_be_drawn(base.fit) || (has_refits && draws.parameters[0].size() < kFewestDraws))
    return draws;
  const StockDraws stocks(assessment, selection, base, replicates.seed, machine);
  if (has_refits) {
    const double ratio =
        least_spread_ratio(assessment, selection, draws.parameters,
                           stocks.table(kCompared, machine), replicates.seed, machine);
    if (!(ratio < 1.0)) return draws;
    if (ratio >= kLeastRatio) return refits(1.0 / ratio);
    draws = {
        .warning = fmt::format(
            "the decision table does not use the refits, whose spawning biomass varies {:.0f}% "
            "less than the fit's uncertainty allows; refits leave out that of priors and penalties",
            100.0 * (1.0 - ratio))};
  }
  draws.parameters =
      stocks.table(replicates.count > 0 && !has_refits ? replicates.count : kUsualDraws, machine);
  if (stocks.are_of_posterior()) draws.source = "draws from short Markov chains";
  return draws;
}

}  // namespace gpufish
