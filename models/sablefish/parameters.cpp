#include "models/sablefish/parameters.hpp"

namespace gpufish::sablefish {
namespace {

// The agency reaches a sensible q in an early phase. Here it starts where the series is level
// with the fish that mark-recapture finds.
double catchability_start(const Data& data, Series series, const LeadingControl& row) {
  const auto mean_of = [&](int which) {
    double total = 0.0;
    for (const Observation& each : data.series[which]) total += each.value;
    return total / static_cast<double>(data.series[which].size());
  };
  const double each = series == kCpueFishery ? data.weight(kFishery, 0)[data.ages / 4] : 1.0;
  const double start = std::log(1000.0 * mean_of(series) / (each * mean_of(kMrFishery)));
  return row.estimated && start > row.lower && start < row.upper ? start : row.start;
}

Parameter deviation(std::string name, double scale) {
  return {{std::move(name), "", false, -5.0, 5.0}, 0.0, scale};
}

// Optima differ in which of the cohorts around the first year was very large, so those have the
// widest jitter.
Vector cohort_deviations(Model& model, const char* name, int first, int count, bool estimated) {
  return tabulated(count, [&](int i) {
    Parameter parameter = deviation(name, i < 4 ? 1.2 : 0.4);
    parameter.index = std::to_string(first + i);
    return model.parameter(parameter, estimated);
  });
}

// Of the cohorts before the first sample of ages, the data tell little but their sum. Any of them
// could be the large one, which no normal distribution describes, so they keep their penalty.
void declare_recruits(Model& model, const Data& data, const Settings& settings, Parameters& par) {
  const Controls& controls = settings.controls;
  int& first = par.penalised_cohorts = data.years();
  for (const auto& fleet : data.samples) {
    for (const std::vector<Sample>& samples : fleet) {
      for (const Sample& each : samples) {
        if (settings.random_recruits) first = std::min(first, each.year - data.first_year);
      }
    }
  }
  par.rec_dev = cohort_deviations(model, "rec_dev", data.first_year, first, controls.recruits);
  par.sigma_r.assign(first, controls.sigma_r);
  if (!settings.random_recruits) return;
  if (first == data.years()) throw ModelError("random recruits need a sample of ages");
  par.sigma_r.resize(data.years(),
                     exp(model.parameter(log_sd_named("log_sigma_R", controls.sigma_r))));
  for (const std::string& year : numbered(data.first_year + first, data.years() - first))
    par.rec_dev.push_back(model.parameter({.name = "rec_dev", .index = year, .random = true}));
}

}  // namespace

Parameters declare_parameters(Model& model, const Data& data, const Settings& settings) {
  const Controls& controls = settings.controls;
  const auto leading = [&](Leading which, double start, bool has_data) {
    const LeadingControl& row = controls.leading[which];
    return model.parameter(
        {{std::string(kLeadingNames[which]), "", false, row.lower, row.upper}, start, 0.3},
        row.estimated && has_data);
  };
  const auto level = [&](Leading which) {
    return leading(which, controls.leading[which].start, true);
  };
  Parameters par{level(kMuR), level(kMu1), level(kMuF)};
  for (const auto& [series, which] :
       {std::pair{kCpueFishery, kLqFishery}, {kCpue1, kLq1}, {kCpue2, kLq2}}) {
    const LeadingControl& row = controls.leading[which];
    const bool has_data = !data.series[series].empty();
    par.log_q[series] =
        leading(which, has_data ? catchability_start(data, series, row) : row.start, has_data);
  }
  par.init_dev = cohort_deviations(model, "init_dev", 2, data.ages - 1, controls.first_year);
  declare_recruits(model, data, settings, par);
  par.f_dev = tabulated(data.sexes, [&](int sex) {
    return model.centre(model.parameters(deviation("F_dev" + data.suffix(sex), 0.2),
                                         numbered(data.first_year, data.years()), controls.fishing),
                        true);
  });

  // The agency's draws from the covariance do not change selectivity, and so neither the rates.
  const InDraws drawn = settings.as_published ? InDraws::kHeld : InDraws::kUnbounded;
  const double lowest = data.sexes - 1.0;
  par.ln_a50 = tabulated(data.sexes, [&](int sex) {
    const Quantity name{"ln_a50" + data.suffix(sex), "", false, lowest, 3.0};
    return model.parameter({name, 0.5 * (lowest + 3.0), 0.2, false, drawn}, controls.first_year);
  });
  if (settings.as_published)
    par.f_spr =
        model.parameters({{"F_spr", "", true, 0.01, 1.0}, 0.1, 0.03, false, drawn}, level_names());
  return par;
}

}  // namespace gpufish::sablefish
