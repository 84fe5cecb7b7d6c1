#include "host/models/sablefish/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "host/maths/statistics.hpp"

namespace gpufish::sablefish {
namespace {

// The real data beside what the model predicts for them.
class Comparison {
 public:
  Comparison(const Setup& setup, const Data& real, std::span<const double> parameters)
      : model_(setup.model),
        real_(real),
        predicted_(with_values(real, predict(setup, parameters))) {}

  const Data& predicted() const { return predicted_; }

  Table residuals() const {
    Table table({"series", "year", "age", "observed", "predicted", "residual"});
    for (int sex = 0; sex < real_.sexes; ++sex) {
      for (int y = 0; y < real_.years(); ++y) {
        const double observed = real_.catches[sex][y];
        const double mean = predicted_.catches[sex][y];
        table.row(
            "catch" + real_.suffix(sex), real_.first_year + y, kMissing, observed, mean,
            std::log((observed + kTiny) / (mean + kTiny)) / std::sqrt(model_.catch_variance()));
      }
    }
    int place = 0;
    for (int series = 0; series < kSeries; ++series) {
      auto mean = predicted_.series[series].begin();
      for (const Observation& each : real_.series[series]) {
        table.row(kSeriesNames[series], each.year, kMissing, each.value, mean->value,
                  (each.value - mean->value) / std::sqrt(model_.at(model_.variance, place++)));
        ++mean;
      }
    }
    for_each_set([&](int fleet, int sex, const std::string& name) {
      for (const SampleFit& fit : fits_of(fleet, sex)) {
        for (int a = 0; a < real_.ages; ++a)
          table.row("age_" + name, fit.year, real_.first_age + a, fit.observed[a], fit.predicted[a],
                    fit.residuals[a]);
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
  std::vector<Weighing> weigh(Data& next) const {
    std::vector<Weighing> sets;
    for_each_set([&](int fleet, int sex, const std::string& name) {
      const std::vector<SampleFit> fits = fits_of(fleet, sex);
      if (fits.size() < 2) return;
      const auto degrees = static_cast<double>(fits.size() - 1);
      Weighing& set =
          sets.emplace_back(Weighing{name, 0.0, std::ranges::max(fits, {}, &SampleFit::sdnr).sdnr,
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

  static std::vector<double> predict(const Setup& setup, std::span<const double> parameters) {
    const Model& model = setup.model;
    Point point(setup, parameters);
    const std::vector<double> outputs = point.outputs({});
    const SerialTeam team;
    const Stock<SerialTeam, double> stock(team, model, point.all.data(), point.work());
    std::vector<double> values(model.data_size());
    for (int i = 0; i < model.catches.count; ++i)
      values[model.catches[i]] = stock.predicted_catch(i);
    for (int i = 0; i < model.observed.count; ++i)
      values[model.observed[i]] = outputs[model.predicted_out[i]];
    for (int i = 0; i < model.compositions.count; ++i) {
      const double* seen = point.work().seen + (i - i % model.ages);
      values[model.compositions[i]] =
          model.reading().read_as(i % model.ages, seen) / model.reading().total(seen);
    }
    return values;
  }

  void for_each_set(const std::function<void(int, int, const std::string&)>& visit) const {
    for (int fleet = 0; fleet < kFleets; ++fleet) {
      for (int sex = 0; sex < real_.sexes; ++sex)
        visit(fleet, sex, std::string(kFleetNames[fleet]) + real_.suffix(sex));
    }
  }

  std::vector<SampleFit> fits_of(int fleet, int sex) const {
    std::vector<SampleFit> fits;
    for (const Sample& sample : real_.samples[fleet][sex]) {
      SampleFit fit{sample.year, sample.size, sample.shares,
                    predicted_.samples[fleet][sex][fits.size()].shares};
      const double scale = model_.reading().inverse_sum(sample.shares.data());
      double squares = 0.0;
      for (int a = 0; a < real_.ages; ++a) {
        const double share = fit.predicted[a];
        fit.observed[a] *= scale;
        fit.residuals.push_back(at_age::pearson_residual(fit.observed[a], share, sample.size));
        fit.effective_size += share * (1.0 - share);
        squares += square(fit.observed[a] - share);
      }
      fit.effective_size /= squares;
      fit.sdnr = std::sqrt(variance_of(fit.residuals) * (real_.ages - 1) / real_.ages);
      fits.push_back(std::move(fit));
    }
    return fits;
  }

  const Model& model_;
  const Data& real_;
  Data predicted_;
};

// In the order of Part; empty for the second sex where there is none.
std::vector<std::string> part_names(const Data& data) {
  std::vector<std::string> names;
  const auto by_sex = [&](const std::string& name) {
    for (int sex = 0; sex < 2; ++sex)
      names.push_back(sex < data.sexes ? name + data.suffix(sex) : "");
  };
  by_sex("nll_catch");
  for (const std::string_view series : kSeriesNames) names.push_back(fmt::format("nll_{}", series));
  for (const std::string_view fleet : kFleetNames) by_sex(fmt::format("nll_age_{}", fleet));
  names.insert(names.end(), {"pen_rec", "pen_init", "pen_mu_R", "pen_mu_1", "pen_spr"});
  return names;
}

}  // namespace

Problem make_problem(const Data& data, const Settings& settings) {
  const auto setup = make_setup(data, settings);
  const auto real = std::make_shared<const Data>(data);
  Problem problem = setup->problem();
  problem.data = flattened(data);
  problem.many_optima = true;
  problem.headline = {"ABC", "spawning_biomass", "recruits", "OFL", "F50", "B40"};
  problem.draws = [=](Resample, std::span<const double> parameters) {
    return draws_from_model(flattened(Comparison(*setup, *real, parameters).predicted()));
  };
  problem.residuals = [=](std::span<const double> parameters) {
    return Comparison(*setup, *real, parameters).residuals();
  };
  problem.figures = [=](std::span<const double> parameters) {
    const std::vector<std::string> names = part_names(*real);
    std::vector<Figure> figures =
        Point(*setup, parameters)
            .figures(flattened(*real), std::vector<std::string_view>(names.begin(), names.end()));
    Comparison(*setup, *real, parameters).add_sample_figures(figures);
    return figures;
  };
  if (settings.reweights) {
    problem.reweigh = [=](std::span<const double> parameters) {
      Data next = *real;
      std::vector<Weighing> sets = Comparison(*setup, *real, parameters).weigh(next);
      return std::pair{std::move(sets), make_problem(next, settings)};
    };
  }
  if (settings.as_published) {
    Model uncentred = setup->model;
    uncentred.centred.count = 0;
    problem.covariance_kernels = make_kernels(uncentred, setup->layout.constants);
  } else {
    problem.advice =
        "Corrections to the agency's program are on, and can lower ABC by a fifth; --as-published "
        "turns them off.";
  }
  return problem;
}

}  // namespace gpufish::sablefish
