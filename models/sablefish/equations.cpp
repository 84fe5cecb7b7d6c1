#include "models/sablefish/equations.hpp"

#include "models/at_age/per_recruit.hpp"

namespace gpufish::sablefish {
namespace {

void add_penalties(Model& model, const Controls& controls, const Parameters& par) {
  const auto deviations = [](const Vector& all, double sd) {
    Real penalty;
    for (const Real& each : all) penalty += Normal{-0.5 * sd * sd, sd}.loss(each) - kHalfLogTwoPi;
    return penalty;
  };
  model.loss("pen_rec") = deviations(par.rec_dev, controls.sigma_r);
  model.loss("pen_init") = deviations(par.init_dev, controls.sigma_1);
  model.loss("pen_mu_R") = Normal{5.0, 2.0}.loss(par.mu_r);
  model.loss("pen_mu_1") = Normal{6.0, 2.0}.loss(par.mu_1);
}

// The agency's program finds its rates of fishing as parameters, by this penalty.
Real rate_penalty(const at_age::PerRecruit& female, const Vector& rates) {
  const Real unfished = female.spawners(0.0);
  Real penalty;
  for (int level = 0; level < std::ssize(rates); ++level)
    penalty += 100.0 * square(female.spawners(rates[level]) / unfished - share_at(level));
  return penalty;
}

// Next year's catch at this rate of fishing, with so many recruits of each sex.
Real next_yield(const Data& data, const Settings& settings, const std::vector<Sex>& stock,
                const Real& rate, const Real& recruits) {
  const int y = data.years() - 1;
  const int oldest = data.ages - 1;
  Real yield;
  for (int sex = 0; sex < data.sexes; ++sex) {
    const Sex& own = stock[sex];
    Vector fish = at_age::aged(own.numbers.row(y), own.survival.row(y));
    fish[0] = recruits;
    if (settings.as_published && data.sexes == 2)
      fish[oldest] = own.numbers(y, oldest) * own.survival(y, oldest);
    for (int a = 0; a < data.ages; ++a) {
      const Real share =
          at_age::caught_share(rate * own.selectivity[a], settings.controls.mortality[sex]);
      yield += fish[a] * share * data.weight(kFishery, sex)[a];
    }
  }
  return yield;
}

void report_advice(Model& model, const Data& data, const Settings& settings,
                   const std::vector<Sex>& stock, const at_age::PerRecruit& female, Vector rates) {
  if (!settings.as_published)
    rates = tabulated(kLevels, [&](int level) { return female.level_for(share_at(level)); });
  // Each sex has the same recruits. The first and last few years' are poorly known.
  const Vector recruits = stock[0].numbers.column(0);
  const Real usual =
      mean(Reals(recruits).subspan(data.first_age, data.years() - 2 * data.first_age));
  const int abc = level_of(settings.as_published && data.sexes == 1 ? 55 : 50);
  model.output({"ABC"}, next_yield(data, settings, stock, rates[abc], held_constant(usual)));
  model.output({"OFL"}, next_yield(data, settings, stock, rates[abc - 1], held_constant(usual)));
  model.output({"F50"}, rates[level_of(50)]);
  model.output({"B40"}, female.spawners(rates[level_of(40)]) * usual *
                            (settings.as_published ? data.sexes : 1));
  if (!settings.as_published) model.outputs({"F_spr"}, level_names(), rates);
}

void report_stock(Model& model, const Data& data, const std::vector<Sex>& stock,
                  const at_age::PerRecruit& female) {
  const std::vector<std::string> years = numbered(data.first_year, data.years());
  const auto of_both = [&](const char* name, const auto& value_at) {
    model.outputs({name}, years, tabulated(data.years(), [&](int y) {
                    return sum(tabulated(data.sexes, [&](int sex) {
                      return value_at(sex, stock[sex].numbers.row(y));
                    }));
                  }));
  };
  const Real at_spawning = exp(-female.mortality[0] * female.spawning_time);
  of_both("abundance", [](int, Reals fish) { return sum(fish); });
  of_both("biomass", [&](int sex, Reals fish) { return dot(fish, data.weight(kSurvey, sex)); });
  of_both("spawning_biomass", [&](int sex, Reals fish) {
    return sex == 0 ? dot(fish, female.fecundity) * at_spawning : 0.0;
  });
  of_both("recruits", [](int, Reals fish) { return fish[0]; });
  for (int sex = 0; sex < data.sexes; ++sex)
    model.outputs({"F" + data.suffix(sex)}, years, stock[sex].f);
  for (int sex = 0; sex < data.sexes; ++sex) {
    model.outputs({"selectivity" + data.suffix(sex), "", true, 0.0, 1.0},
                  numbered(data.first_age, data.ages), stock[sex].selectivity);
  }
}

}  // namespace

Vector equations(Model& model, const Data& data, const Settings& settings) {
  const Parameters par = declare_parameters(model, data, settings);
  const auto stock =
      tabulated(data.sexes, [&](int sex) { return project_sex(data, settings, par, sex); });
  const auto fecundity = [&](int a) {
    return data.maturity[a] * data.weight(kSurvey, 0)[a] * 0.5 * data.sexes;
  };
  const at_age::PerRecruit female{Vector(data.ages, settings.controls.mortality[0]),
                                  stock[0].selectivity, tabulated(data.ages, fecundity),
                                  data.time_of(kSpawning), settings.as_published};
  report_advice(model, data, settings, stock, female, par.f_spr);
  report_stock(model, data, stock, female);

  Vector predictions = observe(model, data, settings, par, stock);
  add_penalties(model, settings.controls, par);
  model.loss("pen_spr") = rate_penalty(female, par.f_spr);
  return predictions;
}

}  // namespace gpufish::sablefish
