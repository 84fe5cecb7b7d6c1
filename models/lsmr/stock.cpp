#include "models/lsmr/stock.hpp"

#include "models/lsmr/curves.hpp"
#include "models/lsmr/growth.hpp"

namespace gpufish::lsmr {
namespace {

// By gear and step. Effort counts relative to the gear's mean.
Array<> capture_rates(const Tables& tables, const Parameters& par) {
  Array<> f(tables.gears(), tables.steps());
  for (int k = 0; k < tables.gears(); ++k) {
    double total = 0.0;
    for (int t = 0; t < tables.steps(); ++t) total += tables.effort[tables.visit(k, t)];
    const double usual = total / static_cast<double>(par.f_dev[k].size());
    auto deviation = par.f_dev[k].begin();
    for (int t = 0; t < tables.steps(); ++t) {
      if (tables.sampled(k, t))
        f(k, t) = exp(par.log_f[k] + *deviation++) * (tables.effort[tables.visit(k, t)] / usual);
    }
  }
  return f;
}

class Dynamics {
 public:
  Dynamics(const Tables& tables, const Settings& settings, const Parameters& par, Stock& stock)
      : tables_(tables),
        settings_(settings),
        par_(par),
        stock_(stock),
        classes_(tables.classes.count),
        transitions_(tables, settings, par),
        first_tagged_(tables.first_tagged(settings.controls.tagged_above)),
        shares_removed_(tables.shares_removed()),
        survival_(tabulated(
            classes_, [&](int j) { return exp(-stock.mortality[j] / tables.steps_per_year); })) {}

  void run() {
    Vector unmarked = first_year();
    Vector marked(classes_);
    for (int t = 0; t < tables_.steps(); ++t) {
      for (int j = 0; j < classes_; ++j) {
        stock_.unmarked(t, j) = unmarked[j];
        stock_.marked(t, j) = marked[j];
        sample(t, j, unmarked[j], marked[j]);
      }
      if (t + 1 == tables_.steps()) break;
      unmarked = survive_and_grow(t / tables_.steps_per_year, unmarked);
      marked = survive_and_grow(t / tables_.steps_per_year, marked);
      if ((t + 1) % tables_.steps_per_year == 0)
        add_recruits(stock_.recruits[(t + 1) / tables_.steps_per_year], unmarked);
    }
  }

  Vector follow(const Array<>& released) const {
    Vector recaptures(tables_.steps());
    Vector marked(classes_);
    for (int t = 0; t < tables_.steps(); ++t) {
      for (int j = 0; j < classes_; ++j) {
        const Real at_large = marked[j];
        marked[j] += released(t, j);
        if (at_large.is_zero()) continue;
        Real escape = 1.0;
        const Vector chances = chances_of_capture(t, j, escape);
        for (int k = 0; k < tables_.gears(); ++k) {
          recaptures[t] += at_large * chances[k];
          marked[j] -= at_large * chances[k] * share_removed(tables_.cell(k, t, j), kRecaptures);
        }
      }
      marked = survive_and_grow(t / tables_.steps_per_year, marked);
    }
    return recaptures;
  }

 private:
  double share_removed(int cell, Series series) const {
    return shares_removed_.empty() ? 0.0 : shares_removed_[2 * cell + series];
  }

  Vector survive_and_grow(int year, const Vector& fish) const {
    return transitions_.grow(year,
                             tabulated(classes_, [&](int j) { return fish[j] * survival_[j]; }));
  }

  void add_recruits(const Real& recruits, Vector& fish) const {
    for (int j = 0; j < classes_; ++j) fish[j] += recruits * stock_.recruit_sizes[j];
  }

  // As many past cohorts as there are classes, each a year older than the last.
  Vector first_year() const {
    Vector fish(classes_);
    Vector per_recruit = stock_.recruit_sizes;
    for (int age = 0; age < classes_; ++age) {
      const Real recruits = exp(par_.theta[kLogR0] + par_.init_dev[age]);
      const bool oldest = age + 1 == classes_;
      for (int j = 0; j < classes_; ++j) {
        const Real plus_group = oldest ? 1.0 + 1.0 / (1.0 - exp(-stock_.mortality[j])) : 1.0;
        fish[j] += recruits * per_recruit[j] * plus_group;
      }
      for (int step = 0; step < tables_.steps_per_year && !oldest; ++step)
        per_recruit = survive_and_grow(0, per_recruit);
    }
    return fish;
  }

  // In the stepwise form gears compete for a fish. In the original, each has a chance of its own.
  Vector chances_of_capture(int t, int j, Real& escape) const {
    Vector chances = tabulated(tables_.gears(), [&](int k) {
      return stock_.f(k, t) *
             stock_.selectivity[k][period_of(tables_, settings_.controls.gears[k], t)][j];
    });
    if (settings_.stepwise) {
      const Real total = sum(chances);
      return chances * mean_survival(total, exp(-total));
    }
    for (Real& chance : chances) {
      const Real missed = exp(-chance);
      chance = 1.0 - missed;
      escape *= missed;
    }
    return chances;
  }

  // Capture, marking and removal.
  void sample(int t, int j, Real& unmarked, Real& marked) {
    const bool stepwise = settings_.stepwise;
    // The original form also takes away the fish that were caught but too small to tag.
    Real escape = 1.0;
    const Vector chances = chances_of_capture(t, j, escape);
    unmarked *= escape;
    for (int k = 0; k < tables_.gears(); ++k) {
      const int cell = tables_.cell(k, t, j);
      const bool tags = j >= first_tagged_[tables_.visit(k, t)];
      const Real new_fish = stock_.unmarked(t, j) * chances[k];
      const Real recaptures = stock_.marked(t, j) * chances[k];
      stock_.expected[datum_of(kCatch, cell, stepwise)] =
          stepwise ? new_fish : new_fish + recaptures;
      stock_.expected[datum_of(kRecaptures, cell, stepwise)] = recaptures;
      if (!stepwise && tags) stock_.expected[datum_of(kMarks, cell, stepwise)] = new_fish;

      if (stepwise) unmarked -= new_fish * (tags ? 1.0 : share_removed(cell, kCatch));
      if (tags) marked += new_fish * (1.0 - share_removed(cell, kCatch));
      marked -= recaptures * share_removed(cell, kRecaptures);
    }
  }

  const Tables& tables_;
  const Settings& settings_;
  const Parameters& par_;
  Stock& stock_;
  int classes_;
  Transitions transitions_;
  std::vector<int> first_tagged_;
  std::vector<double> shares_removed_;
  Vector survival_;  // over a step
};

}  // namespace

Stock project_stock(const Tables& tables, const Settings& settings, const Parameters& par) {
  const LengthClasses& classes = tables.classes;
  Stock stock{recruit_sizes(classes, settings, par)};
  const Real per_length = par.theta[kMinf] * par.theta[kLinf];
  stock.mortality = tabulated(classes.count, [&](int j) { return per_length / classes.middle(j); });
  for (int k = 0; k < tables.gears(); ++k) {
    std::vector<Vector>& curves = stock.selectivity.emplace_back();
    for (const Vector& nodes : par.selectivity[k])
      curves.push_back(selectivity_curve(classes, settings, settings.controls.gears[k], nodes));
  }
  stock.f = capture_rates(tables, par);
  stock.recruits = {exp(par.theta[kLogR0] + par.init_dev[0])};
  for (const Real& deviation : par.rec_dev)
    stock.recruits.push_back(exp(par.theta[kLogRBar] + deviation));
  stock.unmarked = stock.marked = Array<>(tables.steps(), classes.count);
  stock.expected.resize(tables.counts.size() * series_count(settings.stepwise));
  Dynamics(tables, settings, par, stock).run();
  return stock;
}

std::vector<Vector> expected_recaptures(const Tables& tables, const Settings& settings,
                                        const Parameters& par, Stock stock,
                                        std::span<const Array<>> cohorts) {
  const Dynamics dynamics(tables, settings, par, stock);
  return tabulated(static_cast<int>(cohorts.size()),
                   [&](int c) { return dynamics.follow(cohorts[c]); });
}

}  // namespace gpufish::lsmr
