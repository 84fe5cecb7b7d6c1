#include "host/replicates/kind.hpp"

#include <fmt/format.h>

#include "host/replicates/covariance_draws.hpp"
#include "host/replicates/given.hpp"
#include "host/replicates/populations.hpp"
#include "host/replicates/refits.hpp"

namespace gpufish {
namespace {

// In the order of Resample.
const std::array<const ReplicateKind*, 7>& all_kinds() {
  static const Refits ageing(Resample::kAgeing, {.name = "ageing",
                                                 .needs_fish = true,
                                                 .corrects_the_fit = true,
                                                 .interval = IntervalRule::kRubin});
  static const Refits bootstrap(Resample::kBootstrap, {.name = "bootstrap", .needs_fish = true});
  static const Refits both(Resample::kBoth,
                           {.name = "both", .needs_fish = true, .corrects_the_fit = true});
  static const Refits parametric(Resample::kParametric,
                                 {.name = "parametric", .fit_is_truth = true});
  static const Populations populations;
  static const CovarianceDraws covariance;
  static const GivenSets given;
  static const std::array<const ReplicateKind*, 7> kinds{
      &ageing, &bootstrap, &both, &parametric, &populations, &covariance, &given};
  return kinds;
}

}  // namespace

ReplicateSummary ReplicateKind::summary(const Replicates& replicates) const {
  std::string_view shown = "the base fit, with intervals from their errors";
  if (traits.corrects_the_fit) shown = "medians, with their standard deviation";
  if (traits.interval == IntervalRule::kRubin) shown = "medians, with Rubin's total standard error";
  const auto count = std::ssize(replicates.fits);
  return {fmt::format("Replicates: {} of {} converged ({}); {}", count - replicates.failures(),
                      count, traits.name, shown)};
}

const ReplicateKind& kind_of(Resample resample) {
  return *all_kinds().at(static_cast<int>(resample));
}

std::vector<std::string_view> resample_names() {
  std::vector<std::string_view> names(all_kinds().size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = all_kinds()[i]->traits.name;
  return names;
}

}  // namespace gpufish
