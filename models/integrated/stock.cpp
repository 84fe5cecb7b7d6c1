#include "models/integrated/stock.hpp"

#include "models/integrated/priors.hpp"

namespace gpufish::integrated {
namespace {

constexpr double kClassSd = 0.1;
constexpr int kPastCohorts = 12;  // with a deviation of their own; older ones look alike

void set_keys(Model& model, const Data& data, const Gear& gear, Stock& stock) {
  const Array<> shares = key_of(stock.ages, data);
  stock.key = stock.catch_key = Array<>(data.sizes(), data.ages);
  for (int size = 0; size < data.sizes(); ++size) {
    stock.class_factor.push_back(exp(normal_parameter(
        model, "class_dev", std::to_string(std::lround(data.edges[size])), 0.0, kClassSd)));
    for (int a = 0; a < data.ages; ++a) {
      stock.key(size, a) = shares(a, size);
      stock.catch_key(size, a) =
          shares(a, size) * gear.selectivity(std::log(data.lengths[size]),
                                             log(stock.ages[a].usual_length), data.youth(a));
    }
  }
}

// The first year's fish by age, and then each later year's recruits.
std::pair<Vector, Vector> declare_cohorts(Model& model, const Data& data, const Form& form,
                                          const Stock& stock) {
  // The level is that of the taggable fish, which the data fix whatever the mortality.
  Real per_recruit;
  for (int a = 0; a < data.ages; ++a)
    per_recruit += stock.ages[a].survivorship * sum(stock.key.column(a));
  const Real log_mean =
      model.parameter(
          {{"log_mean_abundance", "", false, 0.0, 25.0}, std::log(data.pilot.abundance), 0.2}) -
      log(per_recruit);

  const Real past_level = normal_parameter(model, "past_recruit_level", "", 0.0, 0.5);
  const Real past_trend = normal_parameter(model, "past_recruit_trend", "", 0.0, 0.5);
  Vector first(data.ages);
  for (int a = data.ages - 1; a > 0; --a) {
    const Real own = a <= kPastCohorts
                         ? deviation(model, "past_recruits", data.year_name(-a),
                                     std::max(Form{}.recruitment.sd, form.recruitment.sd))
                         : 0.0;
    first[a] = stock.ages[a].survivorship *
               exp(log_mean + past_level + past_trend * (1.0 * a / data.ages) + own);
  }
  Vector recruits = covariate_effects(model, "recruits", form.recruitment, data.years());
  for (int y = 0; y < data.years(); ++y)
    recruits[y] = exp(log_mean + recruits[y] +
                      deviation(model, "recruits", data.year_name(y), form.recruitment.sd));
  first[0] = recruits[0];
  return {first, recruits};
}

// A year on, with no recruits.
Vector aged(Reals fish, Reals survival) {
  Vector next(fish.size());
  for (std::size_t a = 0; a < fish.size(); ++a)
    next[std::min(a + 1, fish.size() - 1)] += fish[a] * survival[a];
  return next;
}

void run_kind(const Data& data, const Biology& biology, const Gear& gear, int kind,
              const std::vector<Vector>& survival, Stock& stock) {
  const Vector selected = tabulated(
      data.ages, [&](int a) { return dot(stock.catch_key.column(a), stock.class_factor); });
  const bool loses_tags = !(1.0 - biology.tag_retention).is_zero();
  Array<>& history = stock.unmarked.emplace_back(data.years(), data.ages);
  Array<>& marks = stock.marks.emplace_back(data.years(), data.sizes());
  Vector unmarked = stock.all.row(0) * Real(gear.share(kind));
  Vector tagged(data.ages);
  Vector lost(data.ages);
  for (int y = 0; y < data.years(); ++y) {
    const Real& capture = gear.capture(y, kind);
    unmarked[0] = stock.all(y, 0) * gear.share(kind);
    std::ranges::copy(unmarked, history.row(y).begin());
    for (int size = 0; size < data.sizes() && !capture.is_zero(); ++size)
      marks(y, size) = capture * stock.exposed(unmarked, size);
    stock.retagged[y] += capture * dot(lost, selected);
    for (int a = 0; a < data.ages; ++a) stock.lost(y, a) += lost[a];
    if (y + 1 == data.years()) break;

    const Real returned = data.share_released[y] * biology.handling_survival;
    for (int a = 0; a < data.ages; ++a) {
      const Real chance = capture * selected[a];
      if (loses_tags) {
        tagged[a] += chance * (returned * (unmarked[a] + lost[a] + tagged[a]) - tagged[a]);
        lost[a] -= chance * lost[a];
      }
      unmarked[a] -= chance * unmarked[a];
      if (!loses_tags) continue;
      const Real shed = (1.0 - biology.tag_retention) * tagged[a];
      tagged[a] -= shed;
      (data.sees_lost_tags ? lost : unmarked)[a] += shed;
    }
    for (Vector* fish : {&unmarked, &tagged, &lost}) *fish = aged(*fish, survival[y]);
  }
}

}  // namespace

Stock::Stock(Model& model, const Data& data, const Form& form, const Biology& biology,
             const Gear& gear)
    : ages(ages_of(biology, data)),
      all(data.years(), data.ages),
      lost(data.years(), data.ages),
      retagged(data.years()) {
  set_keys(model, data, gear, *this);
  auto [fish, recruits] = declare_cohorts(model, data, form, *this);
  std::vector<Vector> survival;
  for (int y = 0; y < data.years(); ++y) {
    fish[0] = recruits[y];
    std::ranges::copy(fish, all.row(y).begin());
    if (y + 1 == data.years()) break;
    survival.push_back(tabulated(
        data.ages, [&](int a) { return exp(-ages[a].hazard * biology.mortality_factor[y]); }));
    fish = aged(fish, survival.back());
  }
  for (int kind = 0; kind < gear.kinds(); ++kind)
    run_kind(data, biology, gear, kind, survival, *this);
}

}  // namespace gpufish::integrated
