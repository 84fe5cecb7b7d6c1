#include "models/cjs/equations.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "models/cjs/rates.hpp"
#include "models/cjs/report.hpp"
#include "models/releases/criteria.hpp"

namespace gpufish::cjs {
namespace {

constexpr double kNoChance = 1e-100;  // unlike 0, it has a logarithm

// The kinds of fish in each cohort. Those that were seen before are more often the easy kinds.
class Mixtures {
 public:
  Mixtures(const Data& data, const Rates& rates) : data_(data), rates_(rates) {}

  // Cohorts must come in the order of their years.
  Vector kinds_in(const Cohort& cohort) const {
    if (cohort.times_seen == 0) return rates_.kinds();
    return shares_of(arrivals_.at({cohort.year, cohort.group, cohort.times_seen}));
  }

  Vector chances_of_next_capture(const Cohort& cohort, Vector unseen) {
    Vector chances;
    for (int y = cohort.year + 1; y < data_.year_count(); ++y) {
      const auto length_in = [&](int year) {
        return data_.lengths[data_.grown(cohort.size, year - cohort.year)];
      };
      const Real survival = rates_.survival(y - 1, cohort.group, length_in(y - 1));
      if (std::ranges::count(cohort.unsought, y) > 0) {
        for (Real& each : unseen) each *= survival;
        chances.emplace_back(kNoChance);
        continue;
      }
      const Vector& capture = captures(y, cohort.group, length_in(y));
      Vector& arrivals =
          arrivals_[{y, cohort.group, std::min(cohort.times_seen + 1, kMostTimesSeen)}];
      arrivals.resize(unseen.size());
      Vector caught;
      for (std::size_t kind = 0; kind < unseen.size(); ++kind) {
        const Real alive = unseen[kind] * survival;
        caught.push_back(alive * capture[kind]);
        unseen[kind] = alive - caught[kind];
        if (unseen.size() > 1) arrivals[kind] += cohort.released * caught[kind];
      }
      chances.push_back(sum(caught));
    }
    return chances;
  }

 private:
  const Vector& captures(int year, int group, double length) {
    Vector& by_kind = captures_[{year, group, length}];
    for (auto kind = std::ssize(by_kind); kind < std::ssize(rates_.kinds()); ++kind)
      by_kind.push_back(rates_.capture(year, group, length, kind));
    return by_kind;
  }

  const Data& data_;
  const Rates& rates_;
  std::map<std::tuple<int, int, double>, Vector> captures_;
  std::map<std::array<int, 3>, Vector> arrivals_;  // expected, by year, group and times seen
};

}  // namespace

void equations(Model& model, const Data& data, const Form& form) {
  const Rates rates(model, data, form);
  const auto parameters =
      static_cast<double>(model.statement().estimated.size() - model.statement().effects().size());
  Mixtures mixtures(data, rates);
  std::vector<Vector> kinds;
  Real saturated;
  double releases = 0.0;
  for (const Cohort& cohort : data.cohorts) {
    kinds.push_back(mixtures.kinds_in(cohort));
    if (cohort.released == 0.0 || cohort.next_seen.empty()) continue;
    // The residuals are those of the m-array, summed over groups and sizes.
    const int year = data.first_year + cohort.year;
    const auto cell_of = [&](int lag) {
      return ObservationCell{.series = "recaptures",
                             .year = year + 1 + lag,
                             .within = {{"release_year", year}},
                             .is_pooled = true,
                             .part = ""};
    };
    const Vector counts =
        model.observe(cell_of, cohort.next_seen,
                      {.trials = cohort.released,
                       .chances = mixtures.chances_of_next_capture(cohort, kinds.back()),
                       .has_rest = true});
    if (!model.is_simulating()) saturated += saturated_loss(cohort.released, counts);
    releases += cohort.released;
  }
  const Real loss = model.loss();

  model.figure({"aicc"}, aicc(loss, parameters, releases));
  model.figure({"aicc_parameters"}, parameters);
  report_abundance(model, data, form, rates, kinds);
  report_rates(model, data, form, rates);
  model.output({"deviance"}, 2.0 * (loss - saturated));
}

}  // namespace gpufish::cjs
