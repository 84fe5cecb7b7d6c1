#include "models/lsmr/equations.hpp"

#include "models/lsmr/curves.hpp"

namespace gpufish::lsmr {
namespace {

// Counts are negative binomial, with the variance tau times the mean. With z = mean / (tau - 1),
// the loss is z ln tau + y ln(tau / (tau - 1)) - ln(Gamma(y + z) / (Gamma(z) y!)).
void add_likelihood(Model& model, const Tables& tables, const Settings& settings,
                    const Fitted& fitted, const std::vector<Datum>& counts) {
  constexpr std::array kParts{"nll_C", "nll_R", "nll_M"};
  for (int k = 0; k < tables.gears(); ++k) {
    const Real& tau = fitted.par.tau[k];
    const Real inverse_excess = 1.0 / (tau - 1.0);
    for (int series = 0; series < series_count(settings.stepwise); ++series) {
      Real& loss = model.loss(kParts[series]);
      Real all_z;
      Real all_counts;
      for (int cell = tables.cell(k, 0, 0); cell < tables.cell(k + 1, 0, 0); ++cell) {
        if (!tables.sampled(k, cell / tables.classes.count % tables.steps())) continue;
        const Real& count = counts[datum_of(series, cell, settings.stepwise)];
        const Real& mean = fitted.stock.expected[datum_of(series, cell, settings.stepwise)];
        if (settings.least_squares()) {
          loss += square(mean - count);
          continue;
        }
        const Real z = (mean + kSmallestMean) * inverse_excess;
        loss += log_factorial(count) - log_rising(z, count);
        all_z += z;
        all_counts += count;
      }
      loss += all_z * log(tau) + all_counts * log(tau * inverse_excess);
    }
  }
}

Real deviation_penalty(const Vector& deviations, double sd) {
  Real penalty;
  for (const Real& each : deviations) penalty += Normal{0.0, sd}.loss(each);
  return penalty;
}

// With the weights of the original program's last phase.
void add_penalties(Model& model, const Tables& tables, const Controls& controls,
                   const Fitted& fitted) {
  const Parameters& par = fitted.par;
  const Vector& eta = par.init_dev;
  const Vector steps =
      tabulated(tables.classes.count - 1, [&](int a) { return eta[a + 1] - eta[a]; });
  model.loss("pen_linf") = deviation_penalty(par.linf_dev, 0.2);
  model.loss("pen_init") = dot(eta, eta) + deviation_penalty(steps, 0.4);
  model.loss("pen_rec") = deviation_penalty(par.rec_dev, 0.6);
  for (int k = 0; k < tables.gears(); ++k) {
    model.loss("pen_sel") +=
        selectivity_penalty(controls.gears[k], fitted.stock.selectivity[k][0], tables.years);
    if (par.f_dev[k].empty()) continue;
    const Real mean_f = sum(fitted.stock.f.row(k)) / static_cast<double>(par.f_dev[k].size());
    model.loss("pen_fmean") += Normal{0.1, 0.25}.loss(mean_f);
    model.loss("pen_fdev") += deviation_penalty(par.f_dev[k], controls.f_dev_sd + 0.001);
  }
  model.figure({"pen_centre"}, model.reported_centring_penalty());
}

}  // namespace

void report(Model& model, const Tables& tables, const Settings& settings, const Fitted& fitted) {
  const Stock& stock = fitted.stock;
  const std::vector<std::string> years = numbered(tables.first_year, tables.years);
  const std::vector<std::string> classes = numbered(1, tables.classes.count);
  const auto add_total = [&](const std::string& name, double smallest, bool only_marked) {
    model.outputs({name}, years, tabulated(tables.years, [&](int year) {
                    const int t = year * tables.steps_per_year;
                    Real fish;
                    for (int j = 0; j < tables.classes.count; ++j) {
                      if (reaches(tables.classes.edge(j), smallest))
                        fish += stock.marked(t, j) + (only_marked ? 0.0 : stock.unmarked(t, j));
                    }
                    return fish;
                  }));
  };
  for (int total = 0; total < kTotals; ++total)
    add_total(std::string(kTotalNames[total]), smallest_in(total), total == kMarked);
  model.outputs({"recruits"}, years, stock.recruits);
  for (const int mm : settings.size_thresholds)
    add_total("N" + std::to_string(mm), mm / kMmPerCm, false);
  const auto times = tabulated(tables.steps(), [&](int t) { return tables.time_of(t); });
  for (int k = 0; k < tables.gears(); ++k)
    model.outputs({"f" + std::to_string(k + 1)}, times, stock.f.row(k));
  for (int k = 0; k < tables.gears(); ++k) {
    const int last = period_of(tables, settings.controls.gears[k], tables.steps() - 1);
    model.outputs({"selectivity" + std::to_string(k + 1)}, classes, stock.selectivity[k][last]);
  }
  model.outputs({"recruit_size", "", true, 0.0, 1.0}, classes, stock.recruit_sizes);
  model.outputs({"m"}, classes, stock.mortality);
  for (int k = 0; k < tables.gears(); ++k)
    model.output({"log_tau", std::to_string(k + 1), false}, log(fitted.par.tau[k] - kSmallestTau));
  for (const auto& [name, which] : {std::pair{"Minf", kMinf}, {"Linf", kLinf}, {"kappa", kKappa}}) {
    const ThetaControl& row = settings.controls.theta[which];
    model.output({name, "", true, row.lower, row.upper}, fitted.par.theta[which]);
  }
}

void simulate_counts(Model& model, std::span<const Datum> counts, Reals means, Reals tau) {
  for (const Datum& count : counts) {
    const Real& mean = means[count.place];
    const Real excess = tau[count.place / (counts.size() / tau.size())] - 1.0;
    model.simulate(count, model.stream(count.place).negative_binomial(mean, mean / excess));
  }
}

Fitted equations(Model& model, const Tables& tables, const Settings& settings) {
  for (const char* part : {"nll_C", "nll_R", "nll_M", "pen_linf", "pen_init", "pen_rec",
                           "pen_fmean", "pen_fdev", "prior", "pen_sel"})
    model.loss(part);
  const std::vector<Datum> counts = model.data(tables.data(settings.stepwise));
  Fitted fitted{declare_parameters(model, tables, settings)};
  fitted.stock = project_stock(tables, settings, fitted.par);
  add_likelihood(model, tables, settings, fitted, counts);
  add_penalties(model, tables, settings.controls, fitted);
  report(model, tables, settings, fitted);
  if (model.is_simulating()) {
    simulate_counts(
        model, counts, fitted.stock.expected,
        settings.least_squares() ? Vector(tables.gears(), kSimulatedTau) : fitted.par.tau);
  }
  return fitted;
}

}  // namespace gpufish::lsmr
