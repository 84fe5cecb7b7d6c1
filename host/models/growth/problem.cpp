#include "host/models/growth/problem.hpp"

#include <map>

#include "host/input/size_transitions.hpp"
#include "host/models/growth/matrices.hpp"

namespace gpufish::growth {
namespace {

constexpr std::array<std::string_view, kTraits> kTraitNames{"linf", "k", "phi"};
constexpr std::array<std::string_view, kParts> kPartNames{"nll", "prior_dev", "prior_sigma"};
constexpr double kLeastScatter = 1e-3;
constexpr double kLeastMeasurementSd = 0.3;  // mm: that of rounding alone

void add_runs(const Increments& increments, FrameBuilder& frame, Model& model) {
  std::vector<double> run_start;
  std::vector<double> run_year;
  std::vector<double> first_run;
  int record = 0;
  for (int year = 0; year < model.years; ++year) {
    first_run.push_back(static_cast<double>(run_year.size()));
    for (int i = 0; record < model.records &&
                    (model.years == 1 || increments.records[record].year == increments.years[year]);
         ++i, ++record) {
      if (i % Model::kRunLength != 0) continue;
      run_start.push_back(record);
      run_year.push_back(year);
    }
  }
  run_start.push_back(record);
  first_run.push_back(static_cast<double>(run_year.size()));
  model.run_start = frame.constants(run_start);
  model.run_year = frame.constants(run_year);
  model.first_run = frame.constants(first_run);
}

void add_deviations(const Increments& increments, FrameBuilder& frame, Model& model) {
  model.log_sigma =
      frame.parameters({{"log_sigma", "", false}, -2.3, 0.5}, numbered(1, kTraits), true);
  std::vector<std::string> years(model.years);
  std::ranges::transform(increments.years, years.begin(),
                         [](int year) { return std::to_string(year); });
  for (int c = 0; c < kTraits; ++c) {
    const std::string name(kTraitNames[c]);
    model.deviations[c] =
        frame.parameters({{name + "_dev", "", false, -5.0, 5.0}, 0.0, 0.1}, years, true);
    frame.centre(model.deviations[c], false);
    frame.outputs({name}, years);
  }
}

// The defaults are the original program's.
struct Start {
  double log_linf = 5.0;
  double log_k = -2.0;
  double log_phi = -2.5;
  double log_sd = 0.0;
};

Start start_from(const Increments& increments) {
  std::vector<double> lengths;
  for (const Increment& x : increments.records) lengths.push_back(x.release_length);
  std::ranges::sort(lengths);
  const double linf = 1.2 * lengths[lengths.size() * 9 / 10];
  double growth = 0.0;
  double room = 0.0;
  for (const Increment& x : increments.records) {
    growth += x.growth * x.days;
    room += std::max(linf - x.release_length, 0.1 * linf) * x.days;
  }
  return {std::log(linf), std::log(std::clamp(growth / room, 0.02, 2.0)), std::log(0.03),
          std::log(std::max(0.03 * linf, 2 * kLeastMeasurementSd))};
}

std::vector<Expectation<double>> expectations(const Setup& setup,
                                              std::span<const double> parameters) {
  const Model& model = setup.model;
  FramedPoint point(setup, parameters);
  const std::vector<double> traits = point.outputs({});
  const double of_measuring = model.measuring_variance(point.all.data());
  std::vector<Expectation<double>> all;
  for (int run = 0; run < model.run_year.count; ++run) {
    for (int i = model.whole(model.run_start, run); i < model.whole(model.run_start, run + 1); ++i)
      all.push_back(model.expect(traits.data(), of_measuring, model.whole(model.run_year, run), i));
  }
  return all;
}

Draws parametric_draws(const Setup& setup, std::span<const double> parameters) {
  const auto expected = expectations(setup, parameters);
  std::vector<double> truth(2 * expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    truth[i] = expected[i].mean;
    truth[expected.size() + i] = std::sqrt(expected[i].variance);
  }
  return draws_from_model(truth);
}

Draws fish_bootstrap(const Model& model, const Increments& increments) {
  std::vector<double> base(model.data_size());
  std::map<int, std::vector<int>> by_fish;
  for (int i = 0; i < model.records; ++i) {
    base[Model::increment(i)] = increments.records[i].growth;
    by_fish[increments.records[i].fish].push_back(model.copies(i));
  }
  std::vector<std::vector<int>> cells;
  cells.reserve(by_fish.size());
  for (auto& fish : by_fish) cells.push_back(std::move(fish.second));
  return bootstrap_draws(base, std::move(cells));
}

Table residuals_at(const Setup& setup, const Increments& increments,
                   std::span<const double> parameters) {
  Table table({"year", "length_mm", "days", "observed", "predicted", "residual", "sd"});
  auto record = increments.records.begin();
  for (const Expectation<double>& expected : expectations(setup, parameters)) {
    table.row(record->year == kNoYear ? kMissing : record->year, record->release_length,
              record->days, record->growth, expected.mean, record->growth - expected.mean,
              std::sqrt(expected.variance));
    ++record;
  }
  return table;
}

std::vector<Figure> figures_at(const Setup& setup, const std::vector<double>& data,
                               std::span<const double> parameters) {
  const Model& model = setup.model;
  FramedPoint point(setup, parameters);
  std::vector<Figure> figures = point.figures(data, kPartNames);
  for (int year = 0; year < model.years && !model.has_one_curve(); ++year) {
    Figure& figure =
        figures.emplace_back(Figure{{"nll_year", setup.layout.outputs[year].index}, 0.0});
    for (int run = model.whole(model.first_run, year); run < model.whole(model.first_run, year + 1);
         ++run)
      figure.value += model.run_loss(run, point.all.data(), data.data(), point.work());
  }
  return figures;
}

// `values` is by quantity and then by draw. A year that the data skip has no deviations.
SizeTransitions posterior_transitions(const Model& model, const std::vector<int>& years,
                                      const Settings& settings, std::uint64_t seed,
                                      const std::vector<std::vector<double>>& values) {
  SizeTransitions result{years.front(), years.back() - years.front() + 1, settings.classes};
  std::vector<Traits> draws(values[0].size());
  const std::vector<double> errors = class_errors(
      static_cast<int>(draws.size()), settings.classes.count, seed, settings.as_published);
  for (int year = years.front(); year <= years.back(); ++year) {
    const auto place = static_cast<int>(std::ranges::find(years, year) - years.begin());
    const auto trait = [&](int which, std::size_t s) {
      return place < model.years && !model.has_one_curve()
                 ? values[model.parameter_count() + model.trait(which, place)][s]
                 : std::exp(values[model.mu[which]][s]);
    };
    for (std::size_t s = 0; s < draws.size(); ++s)
      draws[s] = {trait(kLinf, s), trait(kRate, s), trait(kScatter, s)};
    std::ranges::copy(mean_transitions(draws, errors, settings.classes),
                      std::back_inserter(result.shares));
  }
  return result;
}

}  // namespace

std::shared_ptr<const Setup> make_setup(const Increments& increments, const Settings& settings) {
  FrameBuilder frame;
  Model model;
  model.years = settings.one_curve ? 1 : static_cast<int>(increments.years.size());
  model.any_liberty = settings.any_liberty;
  model.records = static_cast<int>(increments.records.size());
  model.measurement_variance = settings.measurement_variance;
  model.length =
      frame.constants(model.records, [&](int i) { return increments.records[i].release_length; });
  model.liberty = frame.constants(model.records,
                                  [&](int i) { return increments.records[i].days / kDaysPerYear; });
  add_runs(increments, frame, model);

  model.mu = {frame.next_parameter(), kTraits};
  const Start start = settings.any_liberty ? start_from(increments) : Start{};
  frame.parameter({{"mu", "1", false}, start.log_linf, 0.3}, true);
  frame.parameter({{"mu", "2", false}, start.log_k, 0.3}, true);
  // Where measurement error explains all the scatter, phi would otherwise run to 0, and its log
  // would have no proper posterior. The same holds the other way round.
  frame.parameter({{"mu", "3", false, std::log(kLeastScatter)}, start.log_phi, 0.3}, true);
  if (settings.estimates_measuring) {
    model.log_measurement_sd = frame.parameters(
        {{"log_error_sd", "", false, std::log(kLeastMeasurementSd)}, start.log_sd, 0.3}, {""},
        true);
  }
  if (settings.one_curve) {
    for (const std::string_view name : kTraitNames) frame.output({std::string(name)});
  } else {
    add_deviations(increments, frame, model);
  }
  frame.output({"mean_linf"});
  Layout layout = frame.finish(model, 2 * model.records);
  return std::make_shared<const Setup>(model, std::move(layout));
}

Problem make_problem(const Increments& increments, const Settings& settings) {
  const auto setup = make_setup(increments, settings);
  const auto records = std::make_shared<const Increments>(increments);
  Problem problem = setup->problem();
  for (const Increment& record : increments.records) problem.data.push_back(record.growth);
  problem.data.resize(setup->model.data_size(), 1.0);
  problem.headline = {"linf", "k", "mean_linf"};
  problem.draws = [setup, records](Resample kind, std::span<const double> parameters) {
    return kind == Resample::kBootstrap ? fish_bootstrap(setup->model, *records)
                                        : parametric_draws(*setup, parameters);
  };
  problem.residuals = [setup, records](std::span<const double> parameters) {
    return residuals_at(*setup, *records, parameters);
  };
  problem.figures = [setup, data = problem.data](std::span<const double> parameters) {
    return figures_at(*setup, data, parameters);
  };
  if (increments.years[0] == kNoYear) return problem;
  problem.advice = "For LSMR's size transitions, run gpufit mcmc with these options.";
  problem.posterior_files = [setup, records, settings](
                                std::uint64_t seed,
                                const std::vector<std::vector<double>>& values) {
    return std::vector<OutputFile>{
        {"size_transitions.dat", size_transitions_text(posterior_transitions(
                                     setup->model, records->years, settings, seed, values))}};
  };
  return problem;
}

}  // namespace gpufish::growth
