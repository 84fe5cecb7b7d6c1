#include "host/families/sablefish/problem.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"
#include "host/maths/composition_fit.hpp"
#include "models/sablefish/equations.hpp"

namespace gpufish::sablefish {
namespace {

// The real data beside what the model predicts for them.
class Comparison {
 public:
  Comparison(const Data& real, const Settings& settings, std::span<const double> parameters)
      : real_(real), settings_(settings) {
    Model model = Model::at(parameters, {settings.freed});
    predicted_ = with_values(real, values_of(equations(model, real, settings)));
  }

  Table residuals() const {
    Table table({"series", "year", "age", "observed", "predicted", "residual", "lower", "upper"});
    for (int sex = 0; sex < real_.sexes; ++sex) {
      for (int y = 0; y < real_.years(); ++y) {
        const double observed = real_.catches[sex][y];
        const double mean = predicted_.catches[sex][y];
        table.row(
            "catch" + real_.suffix(sex), real_.first_year + y, kMissing, observed, mean,
            std::log((observed + kTiny) / (mean + kTiny)) / std::sqrt(catch_variance(settings_)),
            kMissing, kMissing);
      }
    }
    for (int series = 0; series < kSeries; ++series) {
      auto mean = predicted_.series[series].begin();
      for (const Observation& each : real_.series[series]) {
        const double sd = std::sqrt(series_variance(settings_, series, each));
        table.row(kSeriesNames[series], each.year, kMissing, each.value, mean->value,
                  (each.value - mean->value) / sd, each.value - normal_quantile(0.975) * sd,
                  each.value + normal_quantile(0.975) * sd);
        ++mean;
      }
    }
    for_each_set([&](int fleet, int sex, const std::string& name) {
      for (const SampleFit& fit : fits_of(fleet, sex)) {
        for (int a = 0; a < real_.ages; ++a)
          table.row("age_" + name, fit.year, real_.first_age + a, fit.observed[a], fit.predicted[a],
                    fit.residuals[a], kMissing, kMissing);
      }
    });
    return table;
  }

  void add_sample_figures(std::vector<Figure>& figures) const {
    for_each_set([&](int fleet, int sex, const std::string& name) {
      const std::vector<SampleFit> fits = fits_of(fleet, sex);
      for (const auto& [prefix, field] : {std::pair{"n_", &SampleFit::size},
                                          {"sdnr_", &SampleFit::sdnr},
                                          {"effn_", &SampleFit::effective_size}}) {
        for (const SampleFit& fit : fits)
          figures.push_back({{prefix + name, std::to_string(fit.year)}, fit.*field});
      }
    });
  }

  // Divides each sample size by its SDNR, in every set where one reaches the limit.
  std::vector<SampleSet> weigh(Data& next) const {
    std::vector<SampleSet> sets;
    for_each_set([&](int fleet, int sex, const std::string& name) {
      const std::vector<SampleFit> fits = fits_of(fleet, sex);
      if (fits.size() < 2) return;
      const auto degrees = static_cast<double>(fits.size() - 1);
      SampleSet& set =
          sets.emplace_back(SampleSet{name, 0.0, std::ranges::max(fits, {}, &SampleFit::sdnr).sdnr,
                                      std::sqrt(chi_squared_quantile(0.95, degrees) / degrees)});
      for (std::size_t i = 0; i < fits.size(); ++i) {
        set.total_size += fits[i].size;
        if (!set.passes()) next.samples[fleet][sex][i].size /= positive_or_one(fits[i].sdnr);
      }
    });
    return sets;
  }

 private:
  struct SampleFit {
    int year;
    double size;
    ByAge observed;
    ByAge predicted;
    ByAge residuals;
    double sdnr = 0.0;  // the standard deviation of those
    double effective_size = 0.0;
  };

  void for_each_set(const std::function<void(int, int, const std::string&)>& visit) const {
    for (int fleet = 0; fleet < kFleets; ++fleet) {
      for (int sex = 0; sex < real_.sexes; ++sex)
        visit(fleet, sex, std::string(kFleetNames[fleet]) + real_.suffix(sex));
    }
  }

  std::vector<SampleFit> fits_of(int fleet, int sex) const {
    std::vector<SampleFit> fits;
    for (const Sample& sample : real_.samples[fleet][sex]) {
      CompositionFit own{.observed = sample.shares,
                         .predicted = predicted_.samples[fleet][sex][fits.size()].shares};
      const double scale = 1.0 / std::accumulate(sample.shares.begin(), sample.shares.end(), 0.0);
      for (double& share : own.observed) share *= scale;
      const ByAge residuals = own.residuals(sample.size);
      fits.push_back({sample.year, sample.size, own.observed, own.predicted, residuals,
                      sdnr_of(residuals), own.effective_size()});
    }
    return fits;
  }

  const Data& real_;
  const Settings& settings_;
  Data predicted_;
};

std::vector<CohortParameters> cohorts_among(const std::vector<Parameter>& parameters) {
  std::vector<CohortParameters> cohorts;
  const auto add = [&](const char* level_name, const char* deviation_name) {
    const auto level = std::ranges::find(parameters, level_name, &Parameter::name);
    for (int i = 0; i < std::ssize(parameters) && level != parameters.end(); ++i) {
      if (parameters[i].name == deviation_name)
        cohorts.push_back({static_cast<int>(level - parameters.begin()), i});
    }
  };
  add("mu_1", "init_dev");
  std::ranges::reverse(cohorts);  // those were by age
  add("mu_R", "rec_dev");
  return cohorts;
}

// In the order of the model's data.
template <class Visit>
void for_each_datum(Data& data, const Visit& visit) {
  for (auto& catches : data.catches) std::ranges::for_each(catches, visit);
  for (auto& series : data.series) std::ranges::for_each(series, visit, &Observation::value);
  for (auto& fleet : data.samples) {
    for (auto& samples : fleet) {
      for (Sample& sample : samples) std::ranges::for_each(sample.shares, visit);
    }
  }
}

}  // namespace

Problem make_problem(const Data& data, const Settings& settings, bool centres) {
  const auto real = std::make_shared<const Data>(data);
  Problem problem = problem_of([=](Model& model) { equations(model, *real, settings); },
                               {settings.freed, centres});
  problem.refits_from_mean = true;
  problem.many_optima = true;
  problem.cohorts = cohorts_among(problem.parameters);
  problem.headline = {"ABC", "spawning_biomass", "recruits", "OFL", "F50", "B40"};
  if (settings.random_recruits) {
    problem.headline.emplace_back("sigma_R");
    Settings penalised = settings;
    penalised.random_recruits = false;
    start_from_penalised(problem, make_problem(data, penalised, centres));
  }
  problem.residuals = [=](std::span<const double> parameters) {
    return Comparison(*real, settings, parameters).residuals();
  };
  problem.figures = [=, own = problem.figures](std::span<const double> parameters) {
    std::vector<Figure> figures = own(parameters);
    Comparison(*real, settings, parameters).add_sample_figures(figures);
    return figures;
  };
  if (!settings.as_published) {
    problem.advice =
        "Corrections to the agency's program are on, and can lower ABC by a fifth; --as-published "
        "turns them off.";
  }
  return problem;
}

std::vector<SampleSet> weigh_samples(Data& data, const Settings& settings,
                                     std::span<const double> parameters) {
  const Data fitted = data;
  return Comparison(fitted, settings, parameters).weigh(data);
}

Data with_values(Data data, std::span<const double> values) {
  auto value = values.begin();
  for_each_datum(data, [&](double& field) { field = *value++; });
  return data;
}

std::vector<double> values_in(Data data) {
  std::vector<double> values;
  for_each_datum(data, [&](double field) { values.push_back(field); });
  return values;
}

}  // namespace gpufish::sablefish
