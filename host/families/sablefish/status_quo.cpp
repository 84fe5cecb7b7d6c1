#include "host/families/sablefish/status_quo.hpp"

#include <algorithm>
#include <numeric>

#include "host/families/sablefish/data.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "models/at_age/per_recruit.hpp"

namespace gpufish::sablefish {
namespace {

constexpr double kPoundsPerKg = 2.20462;

Data read_two_sexes(Options& options, InputFiles& inputs) {
  const bool own = options.has("data");
  Data data = read_data(own ? inputs.read(options.path("data")) : example_file("sablefish.dat"));
  if (data.sexes == 1)
    refuse_at(data.file, 0, "the status quo needs ages by sex, but this has one sex");
  data =
      data.through(options.integer("last-year", data.last_year, data.first_year, data.last_year));
  if (data.samples[kFishery][0].empty())
    refuse_at(data.file, 0, "there are no fishery ages up to {}", data.last_year);
  if (!options.has("selectivity-data")) return data;
  const Data other = read_data(inputs.read(options.path("selectivity-data")));
  if (other.ages != data.ages || other.first_age != data.first_age)
    options.refuse("selectivity-data", "its ages are not those of " + data.file);
  data.federal_selectivity = other.federal_selectivity;
  return data;
}

double read_abundance(Options& options, InputFiles& inputs, const Data& data, DataNotes& notes) {
  if (options.has("abundance")) return options.number("abundance", 0, above(0, limits::kCount));
  std::vector<Observation> series = options.has("mr-fishery")
                                        ? read_abundances(inputs.read(options.path("mr-fishery")))
                                        : data.series[kMrFishery];
  std::erase_if(series, [&](const Observation& each) { return each.year > data.last_year; });
  if (series.empty() || series.back().value <= 0.0)
    options.refuse("abundance", "is needed: there is no estimate up to {}", data.last_year);
  notes.tell("{:.0f} fish, from mark-recapture in {}", series.back().value, series.back().year);
  return series.back().value;
}

// Fish by age from `first` on, of which this many are exploitable.
ByAge fish_at_age(const Data& data, int sex, int first, double exploitable) {
  const Sample& sample = data.samples[kFishery][sex].back();
  const double sum = std::accumulate(sample.shares.begin() + first, sample.shares.end(), 0.0);
  ByAge fish(data.ages);
  for (int a = first; a < data.ages; ++a) {
    fish[a] = exploitable * sample.shares[a] / (sum * data.federal_selectivity[sex][a]);
    if (std::isfinite(fish[a])) continue;
    refuse_at(data.file, 0, "from age {} on, a selectivity is zero or the ages of {} are all zero",
              data.first_age + first, sample.year);
  }
  return fish;
}

}  // namespace

std::vector<Figure> status_quo(Options& options, InputFiles& inputs, DataNotes& notes) {
  const Data data = read_two_sexes(options, inputs);
  const bool as_published = options.flag("as-published");
  const double abundance = read_abundance(options, inputs, data, notes);
  if (!options.has("female-share")) options.refuse("female-share", "is needed: that of the catch");
  const double female = options.number("female-share", 0, {0, 1});
  const double m = options.number("natural-mortality", 0.1, above(0, 5));
  const int oldest = data.ages - 1;
  const int first =
      options.integer("youngest-age", std::clamp(4, data.first_age, data.first_age + oldest - 1),
                      data.first_age, data.first_age + oldest - 1) -
      data.first_age;
  notes.tell("fishery ages of {}", data.samples[kFishery][0].back().year);

  ByAge fecundity(data.ages);
  std::ranges::transform(data.maturity, data.weights[kSurvey][0], fecundity.begin(),
                         std::multiplies{});
  const Vector selected(data.federal_selectivity[0].begin(), data.federal_selectivity[0].end());
  const double f50 =
      at_age::PerRecruit{Vector(selected.size(), m), selected, fecundity, 0.0, as_published}
          .level_for(0.5)
          .value();
  if (std::isnan(f50))
    refuse_at(data.file, 0, "no rate of fishing halves the spawners per recruit");
  // The agency takes the estimate for mid-fishery, so that half of the fishing is still to come.
  const double previous = options.number("previous-f", f50, {0, 5}) * (as_published ? 0.5 : 1.0);

  double abc = 0.0;
  double exploitable = 0.0;
  double biomass = 0.0;
  for (int sex = 0; sex < 2; ++sex) {
    const ByAge& selectivity = data.federal_selectivity[sex];
    const ByAge fish =
        fish_at_age(data, sex, first, abundance * (sex == 0 ? female : 1.0 - female));
    const auto survival = [&](int a) { return std::exp(-m - previous * selectivity[a]); };
    for (int a = first; a <= oldest; ++a) {
      double next = a == first ? fish[a] : fish[a - 1] * survival(a - 1);
      if (a == oldest) next += (as_published ? next : fish[a]) * survival(a);
      const double weight = data.weights[kFishery][sex][a];
      abc += next * at_age::caught_share(f50 * selectivity[a], m).value() * weight;
      exploitable += next * selectivity[a];
      biomass += next * selectivity[a] * weight;
    }
  }
  const std::string year = std::to_string(data.last_year + 1);
  return {{{"F50", year}, f50},
          {{"ABC_kg", year}, abc},
          {{"ABC_lb", year}, abc * kPoundsPerKg},
          {{"exploitable_abundance", year}, exploitable},
          {{"exploitable_biomass_lb", year}, biomass * kPoundsPerKg}};
}

}  // namespace gpufish::sablefish
