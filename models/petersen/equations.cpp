#include "models/petersen/equations.hpp"

#include <array>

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

Vector one_year(Model& model, const Strata& strata, const Settings& settings, bool bootstraps) {
  const std::string year = std::to_string(strata.year);
  const bool fitted = !strata.periods.empty();
  const double start = fitted ? std::log(first_guess(strata)) : kMissing;
  const Real abundance =
      exp(model.parameter({{"log_N", year, false, 0.0, 50.0}, start, 0.2, true}, fitted));
  model.output({"N", year}, abundance);

  // The agency starts each sex at half of the stock, whatever its share of the marks.
  const double female = settings.as_published ? 0.5 : strata.marked_female;
  std::array fish{abundance * female, abundance * (1.0 - female)};
  Real marks = strata.first_marks;
  Real loss;
  Vector marked_shares;
  for (std::size_t i = 0; i < strata.periods.size(); ++i) {
    const Sample& period = strata.periods[i];
    const Datum observed = model.datum(period.recaptured);
    Real& marked_share = marked_shares.emplace_back();
    for (int sex = 0; sex < (settings.by_sex ? 2 : 1); ++sex) {
      const double in_catch = share_of(sex, period.female);
      const Real chance = marks * share_of(sex, strata.marked_female) / fish[sex];
      // It is NaN unless the chance is between 0 and 1, even with no recaptures.
      loss -=
          in_catch * (observed * log(chance) + (period.examined - observed) * log(1.0 - chance));
      marked_share += in_catch * chance;
      fish[sex] = (fish[sex] - in_catch * period.caught) * strata.survival[i];
    }
    Real recaptured = observed;
    if (model.is_simulating()) {
      const Real share = bootstraps ? observed / positive_or_one(period.examined) : marked_share;
      recaptured = model.stream(observed.place).binomial(period.examined, share);
      model.simulate(observed, recaptured);
    }
    marks = (marks - recaptured) * strata.survival[i] - period.lost;
  }
  model.loss() += loss;
  model.figure({"nll", year}, loss);
  model.figure({"M0", year}, strata.available);
  model.figure({"M1", year}, strata.first_marks);
  return marked_shares;
}

}  // namespace

std::vector<Vector> equations(Model& model, const std::vector<Strata>& years,
                              const Settings& settings, bool bootstraps) {
  return tabulated(static_cast<int>(years.size()),
                   [&](int y) { return one_year(model, years[y], settings, bootstraps); });
}

}  // namespace gpufish::petersen
