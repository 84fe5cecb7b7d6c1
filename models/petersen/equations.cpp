#include "models/petersen/equations.hpp"

#include <array>
#include <utility>

namespace gpufish::petersen {
namespace {

// Well above what the catches take, so that every chance starts between 0 and 1.
double first_guess(const Strata& strata) {
  Sample all;
  for (const Sample& period : strata.periods) all.add(period);
  const double catches = all.caught - strata.periods.back().caught;
  return strata.first_marks * (all.examined / all.recaptured + 3.0) + 20.0 * catches;
}

// Without sexes, every fish counts as female.
double share_of(int sex, double female) { return sex == 0 ? female : 1.0 - female; }

// The marks among the fish examined. Each sex is a share of them, and has its own chance of a mark.
struct Recaptures {
  static constexpr bool kIsCount = true;
  double examined;
  std::optional<double> bootstrap_share;
  Vector shares;
  Vector chances;

  // It is NaN unless each chance is between 0 and 1, even with no recaptures.
  Real loss(const Real& count) const {
    Real total;
    for (std::size_t sex = 0; sex < shares.size(); ++sex)
      total -=
          shares[sex] * (count * log(chances[sex]) + (examined - count) * log(1.0 - chances[sex]));
    return total;
  }
  Real expected() const { return examined * dot(shares, chances); }
  Real variance() const { return Binomial{examined, dot(shares, chances)}.variance(); }
  Real draw(Stream& stream) const {
    return stream.binomial(examined, bootstrap_share ? *bootstrap_share : dot(shares, chances));
  }
};

void one_year(Model& model, const Strata& strata, const Settings& settings, bool bootstraps) {
  const std::string year = std::to_string(strata.year);
  const bool fitted = !strata.periods.empty();
  const double start = fitted ? std::log(first_guess(strata)) : kMissing;
  const Real abundance = exp(model.parameter({.name = "log_N",
                                              .index = year,
                                              .start = start,
                                              .scale = 0.2,
                                              .lowest = 0.0,
                                              .highest = 50.0,
                                              .log_count = true,
                                              .estimated = fitted}));
  model.output({"N", year}, abundance);

  // The agency starts each sex at half of the stock, whatever its share of the marks.
  const double female = settings.as_published ? 0.5 : strata.marked_female;
  std::array fish{abundance * female, abundance * (1.0 - female)};
  Real marks = strata.first_marks;
  const Real earlier_loss = std::exchange(model.loss(), 0.0);
  for (std::size_t i = 0; i < strata.periods.size(); ++i) {
    const Sample& period = strata.periods[i];
    Recaptures law{period.examined};
    if (bootstraps) law.bootstrap_share = period.recaptured / positive_or_one(period.examined);
    for (int sex = 0; sex < (settings.by_sex ? 2 : 1); ++sex) {
      law.shares.emplace_back(share_of(sex, period.female));
      law.chances.push_back(marks * share_of(sex, strata.marked_female) / fish[sex]);
      fish[sex] = (fish[sex] - law.shares[sex] * period.caught) * strata.survival[i];
    }
    const Real recaptured =
        model.observe({.series = "recaptures",
                       .year = strata.year,
                       .within = {{"day", period.day}, {"examined", period.examined}},
                       .part = ""},
                      period.recaptured, law);
    marks = (marks - recaptured) * strata.survival[i] - period.lost;
  }
  model.figure({"nll", year}, model.loss());
  model.loss() += earlier_loss;
  model.figure({"M0", year}, strata.available);
  model.figure({"M1", year}, strata.first_marks);
}

}  // namespace

void equations(Model& model, const std::vector<Strata>& years, const Settings& settings,
               bool bootstraps) {
  for (const Strata& strata : years) one_year(model, strata, settings, bootstraps);
}

}  // namespace gpufish::petersen
