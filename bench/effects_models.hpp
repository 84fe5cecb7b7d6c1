// The models of bench/tmb/effects in our own interface, for the tests and the benchmark.
#pragma once

#include <fmt/format.h>

#include "docs/production-model/production.hpp"
#include "host/input/csv.hpp"
#include "models/core/variates.hpp"

namespace gpufish::effects_models {

using Columns = std::map<std::string, std::vector<double>>;

inline Columns read_columns(const std::string& path, const std::vector<std::string>& names) {
  InputFiles inputs;
  CsvReader row(inputs.read(path), {names.begin(), names.end()});
  std::map<std::string, std::size_t> places;
  for (const std::string& name : names) places[name] = row.column(name, {name});
  Columns columns;
  while (row.next()) {
    for (const auto& [name, place] : places)
      columns[name].push_back(row.number(place).value_or(kMissing));
  }
  return columns;
}

// By year and class.
inline Array<> declare_states(Model& model, const char* name, int years, int classes, double first,
                              double step) {
  return {classes, tabulated(years * classes, [&](int i) {
            return model.parameter({.name = name,
                                    .index = std::to_string(i + 1),
                                    .start = first + step * (i % classes),
                                    .random = true});
          })};
}

// Each year's steps of log F are correlated between ages, as a first-order autoregression.
inline void add_steps_of_f(Model& model, const Array<>& log_f, const Real& sd, const Real& rho) {
  const Real rest = sd * sqrt(1.0 - square(rho));
  for (int y = 1; y < log_f.rows(); ++y) {
    for (int i = 0; i < log_f.columns(); ++i) {
      const Real shared = i == 0 ? 0.0 : rho * (log_f(y, i - 1) - log_f(y - 1, i - 1));
      model.loss() += Normal{log_f(y - 1, i) + shared, i == 0 ? sd : rest}.loss(log_f(y, i));
    }
  }
}

inline void catch_at_age(Model& model, const Columns& data) {
  constexpr int kAges = 7;
  constexpr std::array kMortality{0.4, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2};
  constexpr std::array kSpawningWeight{0.0, 0.1, 0.6, 1.4, 2.2, 3.0, 4.0};
  const auto years = static_cast<int>(data.at("log_catch").size()) / kAges;
  const Vector log_q = model.parameters({{"log_q", "", false}, -5.0}, numbered(1, 3));
  const Real log_mean_recruits = model.parameter("log_mean_recruits", 9.5);
  const Real sd_recruits = exp(model.parameter("log_sd_recruits", -0.5));
  const Real sd_survival = exp(model.parameter("log_sd_survival", -1.0));
  const Real sd_f = exp(model.parameter("log_sd_F", -1.5));
  const Real rho = logistic(model.parameter("logit_rho", 0.5));
  const Real sd_catch = exp(model.parameter("log_sd_catch", -1.0));
  const Real sd_survey = exp(model.parameter("log_sd_survey", -1.0));
  const Array<> log_n = declare_states(model, "log_N", years, kAges, 10.0, -0.5);
  const Array<> log_f = declare_states(model, "log_F", years, 5, -1.0, 0.0);
  add_steps_of_f(model, log_f, sd_f, rho);

  Vector survivors(kAges);
  Vector ssb;
  Vector mean_f;
  for (int y = 0; y < years; ++y) {
    const Vector f = tabulated(5, [&](int i) { return exp(log_f(y, i)); });
    for (int a = 0; a < kAges && y > 0; ++a) {
      Real centre = a == 0 ? log_mean_recruits : survivors[a - 1];
      if (a == kAges - 1) centre += softplus(survivors[a] - centre);
      model.loss() += Normal{centre, a == 0 ? sd_recruits : sd_survival}.loss(log_n(y, a));
    }
    for (int a = 0; a < kAges; ++a) {
      const Real z = kMortality[a] + f[std::min(a, 4)];
      const Real caught = log_n(y, a) + log_f(y, std::min(a, 4)) - log(z) + log(1.0 - exp(-z));
      const Real seen = log_q[std::min(a, 2)] + log_n(y, a) - 0.5 * z;
      model.observe("catch", y, data.at("log_catch")[y * kAges + a], Normal{caught, sd_catch});
      model.observe("survey", y, data.at("log_survey")[y * kAges + a], Normal{seen, sd_survey});
      survivors[a] = log_n(y, a) - z;
    }
    ssb.push_back(dot(tabulated(kAges, [&](int a) { return exp(log_n(y, a)); }), kSpawningWeight));
    mean_f.push_back((sum(f) + 2.0 * f[4]) / kAges);
  }
  model.outputs({"ssb"}, numbered(1, years), ssb);
  model.outputs({"mean_F"}, numbered(1, years), mean_f);
}

// Negative binomial counts by tow, with crossed effects of station and vessel.
inline void survey_glmm(Model& model, const Columns& data) {
  const Vector by_year = model.parameters({{"beta", "", false}, 1.0}, numbered(1, 10));
  const Real by_depth = model.parameter({.name = "beta", .index = "11"});
  const NegativeBinomial counts(1.0, exp(model.parameter("log_size", 0.0)));
  const Real sd_station = exp(model.parameter("log_sd_station", 0.0));
  const Real sd_vessel = exp(model.parameter("log_sd_vessel", 0.0));
  const Array<> stations = declare_states(model, "by_station", 60, 1, 0.0, 0.0);
  const Array<> vessels = declare_states(model, "by_vessel", 8, 1, 0.0, 0.0);
  for (const Real& own : stations.all()) model.loss() += Normal{0.0, sd_station}.loss(own);
  for (const Real& own : vessels.all()) model.loss() += Normal{0.0, sd_vessel}.loss(own);
  for (std::size_t tow = 0; tow < data.at("count").size(); ++tow) {
    const auto level = [&](const char* name) { return static_cast<int>(data.at(name)[tow]) - 1; };
    const Real mean = exp(by_year[level("year")] + by_depth * data.at("depth")[tow] +
                          stations(level("station"), 0) + vessels(level("vessel"), 0));
    model.observe("count", level("year"), data.at("count")[tow], counts.with_mean(mean));
  }
  model.outputs({"index"}, numbered(1, 10), tabulated(10, [&](int y) { return exp(by_year[y]); }));
}

// `source` is the top folder of the project.
inline Equations equations_named(const std::string& name, const std::string& source) {
  if (name == "production") {
    InputFiles inputs;
    return [data = read_yearly(inputs.read(source + "/docs/production-model/stock.csv"),
                               {"landings", "survey1", "survey2"})](Model& model) {
      production(model, data);
    };
  }
  const std::string path = fmt::format("{}/tests/stored/tmb/{}.csv", source, name);
  if (name == "catch_at_age")
    return [data = read_columns(path, {"log_catch", "log_survey"})](Model& model) {
      catch_at_age(model, data);
    };
  return [data = read_columns(path, {"count", "year", "depth", "station", "vessel"})](
             Model& model) { survey_glmm(model, data); };
}

// Counts whose log mean is a first-order autoregression.
inline Equations long_series(int years) {
  std::vector<double> counts;
  RandomStream stream({1, 0, Purpose::kParametric}, 0);
  for (double state = 0.0; std::ssize(counts) < years; state = 0.8 * state + 0.3 * stream.normal())
    counts.push_back(draw_poisson(stream, std::exp(2.0 + state)));
  return [counts](Model& model) {
    const Real level = model.parameter("log_level", 1.5);
    const Real rho = logistic(model.parameter("logit_rho", 1.0));
    const Real sd = exp(model.parameter("log_sd", -1.0));
    Real before;
    for (int t = 0; t < std::ssize(counts); ++t) {
      const Real state =
          model.parameter({.name = "state", .index = std::to_string(t), .random = true});
      model.loss() += Normal{rho * before, sd}.loss(state);
      const Real mean = exp(level + state);
      model.observe("count", t, counts[t], Poisson{mean});
      model.output({"mean", std::to_string(t)}, mean);
      before = state;
    }
  };
}

}  // namespace gpufish::effects_models
