#include "host/assess/comparison.hpp"

#include <algorithm>

#include "host/input/text.hpp"

namespace gpufish {

double ModelComparison::mean_ratio() const {
  double total = 0.0;
  for (const Year& year : years) total += std::log(year.cjs.estimate / year.integrated.estimate);
  return std::exp(total / static_cast<double>(years.size()));
}

ModelComparison compare_models(const std::string& quantity, const std::vector<Estimate>& integrated,
                               const std::vector<Estimate>& cjs) {
  ModelComparison comparison{quantity};
  for (const Estimate& row : integrated) {
    if (row.quantity.name == "capture_cv")
      comparison.allowance = std::log1p(row.estimate * row.estimate);
  }
  for (const Estimate& own : integrated) {
    if (own.quantity.name != quantity) continue;
    const auto other = std::ranges::find_if(
        cjs, [&](const Estimate& x) { return x.quantity.label() == own.quantity.label(); });
    if (other == cjs.end()) continue;
    const double gap = std::log(other->estimate / own.estimate);
    const double z = (gap - std::clamp(gap, -comparison.allowance, 0.0)) /
                     std::hypot(own.se / own.estimate, other->se / other->estimate);
    if (std::isfinite(z)) comparison.years.push_back({own, *other, z});
  }
  return comparison;
}

std::optional<Doubt> disagreement_doubt(const ModelComparison& comparison) {
  constexpr double kSmallestGap = 0.05;
  std::vector<std::string> apart;
  const ModelComparison::Year* worst = nullptr;
  for (const ModelComparison::Year& year : comparison.years) {
    if (std::abs(year.z) < 2.0 ||
        std::abs(year.cjs.estimate / year.integrated.estimate - 1.0) < kSmallestGap)
      continue;
    apart.push_back(year.cjs.quantity.index);
    if (worst == nullptr || std::abs(year.z) > std::abs(worst->z)) worst = &year;
  }
  const bool are_many = apart.size() > 1 && 4 * apart.size() > comparison.years.size();
  if (worst == nullptr || !(are_many || std::abs(worst->z) > 4.0)) return {};
  return Doubt::of("models_disagree",
                   "{} by {} and by {} differ by more than their errors in {}; "
                   "in {} they are {:.0f} and {:.0f}. The first takes selectivity to be the same "
                   "in every year, and the second rests on each year's own catch. Look for a "
                   "change of gear, site or season, and see models.csv",
                   comparison.quantity,
                   comparison.models[0] == "cjs" ? "cjs" : "the integrated model",
                   comparison.models[1] == "cjs" ? "cjs" : "the robust design", listed(apart),
                   worst->cjs.quantity.index, worst->integrated.estimate, worst->cjs.estimate);
}

void judge_peels(const Retrospective& study, Assessed& main) {
  std::vector<std::string> failed;
  for (std::size_t i = 0; i < study.peels.size(); ++i) {
    if (!succeeded(study.peels[i].fit.status))
      failed.push_back(std::to_string(study.last_year - 1 - i));
  }
  if (!failed.empty())
    main.findings.warn("these years' peels did not converge, so there is no rho: " +
                       listed(failed));
  const Estimate& last = main.base_estimates[main.base.problem.main_quantity()];
  const auto doubt = std::ranges::find(study.findings.doubts, "retrospective", &Doubt::check);
  if (doubt != study.findings.doubts.end() &&
      std::abs(std::log1p(study.main_rho.value_or(0.0))) > 1.5 * last.se / last.estimate)
    main.findings.doubt(*doubt);
}

}  // namespace gpufish
