#include "host/families/asmr/projection.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/engine/base_fit.hpp"
#include "host/families/asmr/assessments.hpp"
#include "host/families/asmr/predictions.hpp"
#include "host/families/asmr/problem.hpp"
#include "host/families/selection.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/maths/lowess.hpp"

namespace gpufish::asmr {
namespace {

constexpr int kSelectivityYears = 10;
constexpr double kSelectivitySpan = 0.25;

Stock fitted_stock(const AsmrAssessment& assessment, const Selection& selection,
                   DesignContext& context) {
  DataNotes notes;
  const Problem problem = assessment.problem(selection, notes);
  context.warnings.insert(context.warnings.end(), notes.warnings.begin(), notes.warnings.end());
  const Fit fit = fit_once(problem, context.machine);
  const bool whole = succeeded(fit.status) || (fit.status == Status::kHessianSingular &&
                                               !std::isnan(fit.values[problem.main_quantity()]));
  if (!whole)
    throw InputError(
        fmt::format("--start: cannot start from this fit: {}", status_meaning(fit.status)));
  const Structure shape = complete_model(assessment.variant(), assessment.biology(),
                                         assessment.tables(selection, notes));
  return stock_at(shape, problem.data, fit.parameters);
}

std::vector<double> selectivity_of(const Grid& at, const Stock& stock) {
  std::vector<double> mean(at.ages);
  const int first = std::max(0, at.years - kSelectivityYears);
  for (int a = 0; a < at.ages; ++a) {
    // The last year's youngest fish have no estimate, and so no capture probability.
    const int end = a == 0 ? at.years - 1 : at.years;
    for (int t = first; t < end; ++t) mean[a] += capture_probability(stock, t, a) / (end - first);
  }
  std::vector<double> smooth = lowess(mean, kSelectivitySpan);
  const double peak = std::ranges::max(smooth);
  if (!(peak > 0.0))
    throw InputError("--start: no fish were caught in the last years, so there is no selectivity");
  for (double& value : smooth) value = std::max(value, 0.0) / peak;
  return smooth;
}

void count_survivors(const Stock& stock, Projection& projection) {
  const Tables& tables = projection.tables;
  const std::vector<double> survivorship = values_of(stock.survivorship);
  const int last = tables.years - 1;
  // A year's marks, less those of them that were ever removed, counted back to that year.
  const auto released = [&](int t, int a) {
    double marks = tables.counts[tables.marks(t, a)];
    for (int gap = 0; tables.has_removals && t + gap <= last && a + gap < tables.ages; ++gap) {
      marks -= tables.counts[tables.removals(t, t + gap, a + gap)] * survivorship[a] /
               survivorship[a + gap];
    }
    return std::max(marks, 0.0);
  };
  for (int a = 0; a < tables.ages; ++a) {
    double tagged = 0.0;
    for (int t = 0; t <= last; ++t) {
      const int then = a - (last - t);
      if (then >= 0) tagged += released(t, then) * survivorship[a] / survivorship[then];
      projection.tag_bounds.push_back(
          static_cast<int>(std::llround(std::min<double>(tagged, limits::kFish))));
    }
    // The last year's new marks are part of its U.
    const double unmarked = a == 0
                                ? 0.0
                                : std::max(0.0, stock.unmarked(last, a).value() * survivorship[a] -
                                                    tables.counts[tables.marks(last, a)]);
    projection.alive.push_back(
        static_cast<int>(std::llround(std::min(tagged + unmarked, limits::kFish + 1.0))));
  }
}

// The settings that could change the fit.
std::string cache_key(const Options& options) {
  const std::vector<OptionSpec> simulation = simulator_options();
  std::string key = "projection";
  for (const Setting& setting : options.all()) {
    if (setting.path[0] == "grid" ||
        std::ranges::count(simulation, setting.path[0], &OptionSpec::name) > 0)
      continue;
    key += fmt::format("\n{}={}", fmt::join(setting.path, "."), fmt::join(setting.values, "\t"));
  }
  return key;
}

}  // namespace

std::shared_ptr<const Projection> read_projection(Options& options, DesignContext& context) {
  std::any& cached = context.cache[cache_key(options)];
  if (cached.has_value()) return std::any_cast<std::shared_ptr<const Projection>>(cached);

  if (!options.has("data"))
    context.warnings.emplace_back(
        "without --data, the start is a fit to the built-in simulated example");
  const auto assessment = load_asmr(options, context.inputs);
  const Selection sampled = read_selection(options, *assessment);
  const Selection all{sampled.last_year};
  DataNotes unused;
  Projection projection{assessment->biology(), assessment->tables(all, unused)};
  const Stock truth = fitted_stock(*assessment, all, context);
  count_survivors(truth, projection);
  projection.selectivity = selectivity_of(
      projection.tables, sampled.scenario ? fitted_stock(*assessment, sampled, context) : truth);
  auto result = std::make_shared<const Projection>(std::move(projection));
  cached = result;
  return result;
}

}  // namespace gpufish::asmr
