#include "host/families/integrated/asmr_settings.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/limits.hpp"
#include "models/integrated/observations.hpp"

namespace gpufish::integrated {
namespace {

// ASMR's hazard is M Linf / length. This M gives the fish that were caught the same mean.
double matching_mortality(const Biology& biology, const Data& data) {
  double fitted = 0.0;
  double per_unit = 0.0;
  for (int size = 0; size < data.sizes(); ++size) {
    for (const double fish : data.caught.column(size)) {
      fitted += fish * biology.hazard(std::log(data.lengths[size])).value();
      per_unit += fish * biology.linf.value() / data.lengths[size];
    }
  }
  return std::min(5.0, fitted / per_unit);
}

}  // namespace

std::string asmr_settings(std::span<const double> parameters, const Data& data, const Form& form,
                          const TaggingRules& rules) {
  Model model = Model::at(parameters, {});
  const State state(model, data, form);
  const Biology& biology = state.biology;
  const std::vector<Age>& ages = state.stock.ages;
  const double cv = std::sqrt(biology.stature_variance.value());
  const double mortality = matching_mortality(biology, data);
  const auto first_with = [&](double length) {
    return static_cast<int>(
        std::find_if(ages.begin(), ages.end() - 1,
                     [&](const Age& age) { return age.length.value() >= length; }) -
        ages.begin());
  };
  // These count from the model's first age.
  const int first = first_with(data.edges[0] * (1.0 - cv));
  const int adult = std::max(
      first, first_with(data.edges[data.first_adult_class.value_or(0)] * (1.0 - 0.5 * cv)));
  const int terminal =
      std::max({first + 3, adult + 1, first_with(0.8 * ages.back().length.value())});
  const double since_no_length =
      -std::log1p(-(biology.first_length / biology.linf).value()) / biology.growth_k.value();
  const int offset =
      data.first_age.value_or(static_cast<int>(std::clamp(since_no_length, 1.0, 100.0)));
  const int last = std::min(
      limits::kOldestAge - offset,
      terminal + data.years() + static_cast<int>(std::min(100.0, std::log(100.0) / mortality)));

  std::vector<double> lengths;
  for (int a = first; a <= last; ++a) {
    const double length = ages[std::min(a, data.ages - 1)].length.value();
    lengths.push_back(std::max(length, lengths.empty() ? 0.0 : lengths.back() + 0.1));
  }
  return fmt::format(
      "# The biology that the integrated model found, for: gpufit --config biology.toml --data "
      "FILE\n"
      "# ASMR takes it as exact, so its intervals leave out the error of these values.\n{}model = "
      "\"asmr3\"\nfirst_age = {}\nadult_age = {}\nterminal_age = {}\nlast_age = {}\n"
      "linf = {:.1f}\ngrowth_k = {:.4g}\nmortality = {:.4g}\nlength_cv = {:.3g}\n"
      "length_at_age = [{:.1f}]\nmin_length = {}\nyear_start = {}\n",
      data.first_age ? "" : "# No fish was aged, so the ages may all be out by a year or more.\n",
      offset + first, offset + adult, offset + terminal, offset + last, biology.linf.value(),
      biology.growth_k.value(), mortality, cv, fmt::join(lengths, ", "), rules.min_length,
      rules.first_month);
}

}  // namespace gpufish::integrated
