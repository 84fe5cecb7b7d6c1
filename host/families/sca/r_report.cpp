#include "host/families/sca/r_report.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/maths/composition_fit.hpp"
#include "host/maths/statistics.hpp"
#include "host/uncertainty/extension.hpp"
#include "models/sca/equations.hpp"
#include "models/sca/projection.hpp"

namespace gpufish::sca {
namespace {

// The series that have standard errors, by label.
std::map<std::string, Estimate> series_with_errors(const Data& data, const Controls& controls,
                                                   const std::string& freed, const Fit& fit,
                                                   const Machine& machine) {
  const auto series = [=](Model& model) {
    const Parameters par = declare_parameters(model, data, controls);
    const Stock stock = project_stock(model, data, controls, par);
    const std::vector<std::string> times = numbered(data.first_cohort(), data.times());
    model.outputs({"SSB"}, times, stock.ssb);
    model.outputs({"R"}, times, stock.numbers.column(0));
    Vector biomass =
        tabulated(data.times(), [&](int t) { return dot(stock.numbers.row(t), data.weights); });
    biomass.push_back(dot(stock.survivors(), data.weights) + exp(par.mu) * data.weights[0]);
    model.outputs({"TotBiom"}, numbered(data.first_cohort(), data.times() + 1), biomass);
    if (data.first_age > 0)
      project_future(model, data, controls, par, stock, {std::max(1, controls.projection_years)});
  };
  std::map<std::string, Estimate> rows;
  for (const Estimate& row : wider_estimates(problem_of(series, {freed}), fit, machine))
    rows[row.quantity.label()] = row;
  return rows;
}

// AMAK's two effective sizes, from each class and from the mean. Then the observed and predicted
// means, the observed sd, and the observed mean less and plus two standard errors.
std::vector<double> sizes_and_means(const CompositionFit& sample) {
  std::vector<double> squares = sample.residuals(1.0);
  for (double& each : squares) each *= each;
  const auto [mean, variance] = sample.moments(sample.observed);
  const double predicted = sample.moments(sample.predicted).mean;
  const double margin = 2.0 * std::sqrt(variance / sample.size);
  return {1.0 / mean_of(without_missing(squares)),
          variance / std::pow(mean - predicted, 2),
          mean,
          predicted,
          std::sqrt(variance),
          mean - margin,
          mean + margin};
}

class ReportWriter {
 public:
  ReportWriter(const Data& data, const Controls& controls, const std::string& freed, const Fit& fit,
               const Machine& machine)
      : data_(data),
        controls_(controls),
        series_(series_with_errors(data, controls, freed, fit, machine)),
        model_(Model::at(fit.parameters, {freed})),
        fitted_(equations(model_, data, controls)) {}

  std::string text() && {
    block("Yr");
    row({}, tabulated(data_.years(), [&](int y) { return 1.0 * year(y); }));
    add_stock();
    if (data_.first_age > 0 && controls_.projection_years > 0) add_projections();
    for (int i = 0; i < data_.fleet_count(); ++i) {
      if (i == 0 || i == data_.fisheries) block(i == 0 ? "Fshry_names" : "Index_names");
      text_ += data_.fleets[i].name + '\n';
    }
    for (int i = 0; i < data_.fleet_count(); ++i) add_fleet(i);
    add_objective();
    return std::move(text_);
  }

 private:
  int year(int y) const { return data_.first_year + y; }
  void block(const std::string& name) { text_ += (text_.empty() ? "$" : "\n$") + name + '\n'; }
  void row(std::initializer_list<int> keys, const std::vector<double>& values) {
    std::vector<std::string> cells;
    for (const int key : keys) cells.push_back(std::to_string(key));
    for (const double value : values)
      cells.push_back(std::isnan(value) ? "NA" : fmt::format("{:.10g}", value));
    text_ += fmt::format("{}\n", fmt::join(cells, " "));
  }
  const Estimate& estimate(const std::string& name, int at) const {
    return series_.at(Quantity{name, std::to_string(at)}.label());
  }
  void row_with_limits(int at, const Estimate& x) {
    const double factor = std::exp(2.0 * std::sqrt(std::log1p(std::pow(x.se / x.estimate, 2))));
    row({at}, {x.estimate, x.se, x.estimate / factor, x.estimate * factor});
  }

  void add_stock() {
    const int last = data_.last_year;
    const int first = data_.first_cohort();
    block("SSB");
    for (int at = first - data_.first_age - 1; at <= last; ++at)
      row_with_limits(at, estimate("SSB", std::max(at, first)));
    if (data_.first_age > 0) row_with_limits(last + 1, estimate("projected_ssb5", last + 1));
    block("R");
    for (int at = data_.first_year; at <= last; ++at) row_with_limits(at, estimate("R", at));
    block("TotBiom");
    for (int at = data_.first_year; at <= last + 1; ++at)
      row_with_limits(at, estimate("TotBiom", at));
    const Stock& stock = fitted_.stock;
    block("N");
    for (int y = 0; y < data_.years(); ++y)
      row({year(y)}, values_of(stock.numbers.row(data_.first_time() + y)));
    block("Stock_Rec");
    for (int t = 0; t < data_.times(); ++t) {
      const Real& parents = stock.ssb[std::max(0, t - data_.first_age)];
      row({first + t},
          values_of(Vector{parents, exp(stock.curve.log_recruits(parents)), stock.numbers(t, 0)}));
    }
  }

  void add_projections() {
    const int end = data_.last_year + controls_.projection_years;
    for (const std::string& number : numbered(1, kScenarios.size())) {
      block("SSB_fut_" + number);
      for (int at = data_.last_year + 1; at <= end; ++at)
        row_with_limits(at, estimate("projected_ssb" + number, at));
      block("Catch_fut_" + number);
      for (int at = data_.last_year + 1; at <= end; ++at)
        row({at}, {estimate("projected_catch" + number, at).estimate});
    }
  }

  void add_catches(int k) {
    const std::vector<FleetFit::Value>& values = fitted_.fleets[k].values;
    block("Obs_catch_" + data_.number_of(k));
    row({}, tabulated(data_.years(), [&](int y) { return values[y].observed.value(); }));
    block("Pred_catch_" + data_.number_of(k));
    row({}, tabulated(data_.years(), [&](int y) { return values[y].predicted.value(); }));
    block("F_age_" + data_.number_of(k));
    for (int y = 0; y < data_.years(); ++y)
      row({year(y)}, values_of(fitted_.stock.fishing[k].row(y)));
  }

  void add_index(int i) {
    const std::vector<Observation>& observations = data_.fleets[i].observations;
    const double none = data_.edition.long_layout ? -9.0 : kMissing;
    block("Obs_Survey_" + data_.number_of(i));
    int seen = 0;
    std::vector<double> residuals;
    for (int y = 0; y < data_.years(); ++y) {
      if (seen == std::ssize(observations) || observations[seen].year != year(y)) {
        const Real predicted =
            predicted_index(data_, controls_, fitted_.par, fitted_.stock, i, seen - 1, y);
        row({year(y)}, {none, predicted.value(), none, none, none});
        continue;
      }
      const FleetFit::Value& x = fitted_.fleets[i].values[seen++];
      const Real se = x.observed * sqrt(exp(x.variance) - 1.0);
      residuals.push_back((log_residual(x, true) / sqrt(x.variance)).value());
      row({year(y)}, values_of(Vector{x.observed, x.predicted, se, (x.observed - x.predicted) / se,
                                      residuals.back()}));
    }
    block("sdnr_ind_" + data_.number_of(i));
    row({}, {std::sqrt(variance_of(residuals))});
  }

  void add_compositions(int i, bool of_ages) {
    const std::vector<Composition>& real =
        of_ages ? data_.fleets[i].compositions : data_.fleets[i].lengths;
    if (real.empty()) return;
    const std::vector<double> ages =
        tabulated(data_.ages, [&](int a) { return 1.0 * data_.first_age + a; });
    std::vector<CompositionFit> samples;
    for (const auto& each : of_ages ? fitted_.fleets[i].compositions : fitted_.fleets[i].lengths) {
      samples.push_back({of_ages ? ages : data_.length_bins,
                         values_of(shares_of(reals_of(each.observed))), values_of(each.predicted),
                         each.size});
    }
    const std::string number = '_' + data_.number_of(i);
    const auto by_year = [&](const std::string& name, const auto& values_in) {
      block(name + number);
      for (std::size_t j = 0; j < real.size(); ++j)
        row({real[j].year}, std::invoke(values_in, samples[j]));
    };
    const std::string kind = data_.is_index(i) ? "ind" : "fsh";
    by_year((of_ages ? "pobs_" : "pobs_len_") + kind, &CompositionFit::observed);
    by_year((of_ages ? "phat_" : "phat_len_") + kind, &CompositionFit::predicted);
    by_year(fmt::format("EffN_{}{}", of_ages ? "" : "Length_", kind == "ind" ? "Survey" : "Fsh"),
            sizes_and_means);
    by_year((of_ages ? "sdnr_age_" : "sdnr_length_") + kind, [](const CompositionFit& sample) {
      return std::vector{sdnr_of(without_missing(sample.residuals(sample.size)))};
    });
    block("Francis_wt_" + kind + (of_ages ? "_age" : "_len") + number);
    row({}, {francis_weight(samples)});
  }

  void add_fleet(int i) {
    const bool is_index = data_.is_index(i);
    const std::string ending = (is_index ? "ind_" : "fsh_") + data_.number_of(i);
    is_index ? add_index(i) : add_catches(i);
    for (const bool of_ages : {true, false}) add_compositions(i, of_ages);
    block("sel_" + ending);
    for (int y = 0; y < data_.years(); ++y)
      row({std::stoi(data_.number_of(i)), year(y)}, values_of(fitted_.stock.selectivity[i].row(y)));
  }

  void add_objective() {
    Vector parts;
    for (const char* part :
         {"catch", "age_fishery", "length_fishery", "sel_fishery", "index", "age_index",
          "length_index", "sel_index", "rec_curve", "f_penalty", "prior_q", "prior_other"})
      parts.push_back(model_.loss(part));
    constexpr int kRecruits = 8;
    for (const char* part : {"rec_ridge", "rec_ends", "rec_future"})
      parts[kRecruits] += model_.loss(part);
    const Real objective = model_.statement().objective();
    parts.insert(parts.end(), {objective - sum(parts), objective});
    block("Like_Comp");
    row({}, values_of(parts));
  }

  const Data& data_;
  const Controls& controls_;
  std::map<std::string, Estimate> series_;
  Model model_;
  Fitted fitted_;
  std::string text_;
};

}  // namespace

OutputFile r_report(const Data& data, const Controls& controls, const std::string& freed,
                    const Fit& fit, const Machine& machine) {
  return {data.edition.long_layout ? "amak.rep" : "For_R.rep",
          ReportWriter(data, controls, freed, fit, machine).text()};
}

}  // namespace gpufish::sca
