#include "models/sca/equations.hpp"

#include "models/sca/references.hpp"

namespace gpufish::sca {
namespace {

void report(Model& model, const Data& data, const Controls& controls, const Fitted& fitted) {
  const Stock& stock = fitted.stock;
  const std::vector<std::string> times = numbered(data.first_cohort(), data.times());
  const std::vector<std::string> years = numbered(data.first_year, data.years());
  const Vector biomass = tabulated(data.years(), [&](int y) {
    return dot(stock.numbers.row(data.first_time() + y), data.weights);
  });
  model.outputs({"ssb"}, times, stock.ssb);
  model.outputs({"recruits"}, times, stock.numbers.column(0));
  model.outputs({"F"}, years,
                tabulated(data.years(), [&](int y) { return sum(stock.f.column(y)); }));
  model.outputs({"biomass"}, years, biomass);
  model.output({"depletion"}, biomass.back() / biomass.front());
  report_references(model, data, controls, stock);
  for (int k = 0; k < data.fisheries; ++k)
    model.outputs({"f" + data.number_of(k)}, years, stock.f.row(k));
  for (int i = 0; i < data.fleet_count(); ++i) {
    model.outputs({"selectivity_" + data.role_of(i)}, numbered(data.first_age, data.ages),
                  stock.selectivity[i].row(data.years() - 1));
  }
  for (int i = data.fisheries; i < data.fleet_count(); ++i) {
    auto value = fitted.fleets[i].values.begin();
    for (const Observation& each : data.fleets[i].observations)
      model.output({"predicted_index" + data.number_of(i), std::to_string(each.year)},
                   value++->predicted);
  }
  if (data.first_age > 0)
    model.outputs({"ssb_no_fishing"}, years, ssb_without_fishing(data, stock));
  if (controls.random_recruits) model.output(spread_named("sigmaR"), exp(fitted.par.log_sigma_r));
  for (int i = 0; i < data.fleet_count(); ++i) {
    if (controls.walks(i))
      model.output(spread_named("selectivity_sd_" + data.role_of(i)), fitted.par.selectivity_sd[i]);
  }
}

}  // namespace

Fitted equations(Model& model, const Data& data, const Controls& controls) {
  // The replacement term stays zero here, since F_repl is solved for among the outputs.
  for (const char* part :
       {"catch", "index", "age_fishery", "age_index", "sel_fishery", "sel_index", "sel_norm",
        "rec_curve", "rec_ridge", "rec_ends", "rec_future", "r0_link", "f_penalty", "prior_q",
        "prior_other", "replacement", "length_fishery", "length_index"})
    model.loss(part);
  Fitted fitted{declare_parameters(model, data, controls)};
  fitted.stock = project_stock(model, data, controls, fitted.par);
  fitted.fleets = observe_fleets(model, data, controls, fitted.par, fitted.stock);
  report(model, data, controls, fitted);
  return fitted;
}

}  // namespace gpufish::sca
