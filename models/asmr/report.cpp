// What ASMR reports: abundance, recruits and capture probability by year.
#include "models/asmr/equations.hpp"

namespace gpufish::asmr {

void report(Model& model, const Structure& shape, const Stock& stock) {
  Array<> series(kSeriesCount, shape.years);
  Vector recruits;
  // Those of the two years before the data are the first year's older fish.
  for (const int a : {2, 1}) recruits.push_back(stock.present(0, a));
  for (int t = 0; t < shape.years; ++t) {
    const auto alive = [&](int first, int end) {
      return dot(stock.present.row(t).subspan(first, end - first),
                 Reals(stock.survivorship).subspan(first, end - first));
    };
    const int first_adult = std::max(shape.first_adult, 1);
    const Real adults = alive(first_adult, shape.ages);
    const Real older = adults + alive(1, first_adult);
    const bool unknown = shape.is_unknown(t, 0);
    recruits.push_back(unknown ? kMissing : alive(0, 1));
    const Real all = older + recruits.back();
    series(kAdults, t) = shape.first_adult > 0 ? adults : all;
    series(kFromFirstAge, t) = all;
    series(kFromSecondAge, t) = older;

    Real caught;
    for (int a = unknown ? 1 : 0; a < shape.ages; ++a)
      caught += stock.counts[shape.marks(t, a)] + stock.counts[shape.recaptures(t, a)];
    series(kCaptureProbability, t) = shape.has_vulnerability()
                                         ? stock.full_capture[t]
                                         : caught / positive_or_one(unknown ? older : all);
  }

  const auto fish = [](std::string name) {
    return Quantity{.name = std::move(name), .count = FishCount::kWhole};
  };
  const std::vector<std::string> years = numbered(shape.first_year, shape.years);
  model.outputs(fish("adults"), years, series.row(kAdults));
  for (const int a : {0, 1}) {
    model.outputs(fish("abundance_age" + std::to_string(shape.first_age + a)), years,
                  series.row(kFromFirstAge + a));
  }
  model.outputs({"capture_probability", "", true, 0.0, 1.0, FishCount::kWhole}, years,
                series.row(kCaptureProbability));
  model.outputs(fish("recruits"), numbered(shape.first_year - 2, shape.years + 2), recruits);
  model.output(fish("depletion"), series(kAdults, shape.years - 1) / series(kAdults, 0));
}

}  // namespace gpufish::asmr
