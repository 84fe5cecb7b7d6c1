#include "host/families/robust/stepwise.hpp"

#include <Eigen/Cholesky>

#include "host/engine/fit_batch.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/families/robust/ranking.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::robust {
namespace {

// By least squares, so that each cell has the logit that it has at the starts of `known`.
void start_like(Predictor& own, const Predictor& known, const Data& data) {
  const auto n = std::ssize(own.parameters);
  if (n == 0 || !known.exists()) return;
  Eigen::MatrixXd gram = 1e-6 * Eigen::MatrixXd::Identity(n, n);
  Eigen::VectorXd pull = Eigen::VectorXd::Zero(n);
  Cell at;
  for (at.time = 0; at.time < own.times; ++at.time) {
    for (at.site = 0; at.site < own.sites; ++at.site) {
      for (at.size = 0; at.size < data.sizes(); ++at.size) {
        for (at.other = 0; at.other < own.others; ++at.other) {
          if (own.row(at) < 0 || known.row(at) < 0) continue;
          double logit = 0.0;
          for (const auto& [i, x] : known.rows[known.row(at)].terms)
            logit += x * known.parameters[i].start;
          for (const auto& [i, x] : own.rows[own.row(at)].terms) {
            pull[i] += x * logit;
            for (const auto& [j, y] : own.rows[own.row(at)].terms) gram(i, j) += x * y;
          }
        }
      }
    }
  }
  // A search that starts on the plateau before a bound is slow to leave it.
  constexpr double kFurthestStart = 6.0;
  const Eigen::VectorXd starts = gram.ldlt().solve(pull);
  for (Eigen::Index i = 0; i < n; ++i)
    own.parameters[i].start = std::clamp(starts[i], -kFurthestStart, kFurthestStart);
}

// Pearson's chi-squared of the pooled counts over its degrees of freedom, if chance cannot explain
// it. Each trip's own chance of capture takes one of those.
double c_hat_of(const Table& residuals, int trips) {
  constexpr double kFewestExpected = 3.0;
  constexpr double kUnlikely = 0.01;
  const Table::Column& series = *residuals.find("series");
  double squares = 0.0;
  double freedom = -trips;
  for (int row = 0; row < residuals.rows(); ++row) {
    if (series.texts[row] == "never_seen" ||
        residuals.find("predicted")->numbers[row] < kFewestExpected)
      continue;
    squares += std::pow(residuals.find("residual")->numbers[row], 2);
    freedom += 1.0;
  }
  return freedom >= 5.0 && chi_squared_tail(squares, freedom) < kUnlikely ? squares / freedom : 1.0;
}

}  // namespace

Stepwise::Stepwise(const Setup& setup, const Candidates& all, std::array<std::string, kRates> texts,
                   const Machine& machine, std::vector<std::string>& reasons)
    : setup_(setup), all_(all), machine_(machine), reasons_(reasons) {
  best_ = fitted(std::move(texts));
}

Stepwise::Step Stepwise::fitted(std::array<std::string, kRates> texts) const {
  Formulas formulas;
  for (int rate = 0; rate < kRates; ++rate) {
    if (!texts[rate].empty()) formulas[rate] = parse_formula(texts[rate]);
  }
  DataNotes unused;
  Step step{std::move(texts), setup_.form_of(formulas, all_.study, *all_.data, unused)};
  step.form.c_hat = 1.0;
  for (int rate = 0; rate < kRates; ++rate)
    start_like(step.form.rates[rate], best_.form.rates[rate], *all_.data);
  const Problem problem = make_problem(all_.data, step.form, false);
  Fit fit;
  FitJob job = cold_job(problem);
  job.tasks = 1;
  job.detail = Detail::kOptimum;
  job.options = rough(job.options);
  job.collect = [&](int, const Fit& result) { fit = result; };
  run_fits(problem, machine_.alone(), job);
  if (fit.status == Status::kNotFinite) return step;
  step.objective = fit.objective;
  step.parameters = parameter_count(problem);
  step.c_hat = c_hat_of(problem.residuals(fit.parameters), all_.data->trips());
  auto value = fit.parameters.end() - step.parameters;
  for (Predictor& predictor : step.form.rates) {
    for (ParameterFields& each : predictor.parameters) each.start = *value++;
  }
  return step;
}

bool Stepwise::try_adding(Rate rate, const std::string& term, std::string_view meaning) {
  constexpr double kTellingGain = 2.0;
  std::array<std::string, kRates> texts = best_.texts;
  texts[rate] = texts[rate].empty() || rate == kAway ? "~ " + term : texts[rate] + " + " + term;
  Step step = fitted(std::move(texts));
  const auto criterion = [&](const Step& x) {
    return aicc_of(x.objective / step.c_hat, x.parameters, sample_size_of(*all_.data), step.c_hat);
  };
  const double gain = criterion(best_) - criterion(step);
  if (!(gain > kTellingGain)) return false;
  reasons_.push_back(fmt::format("in the robust design, {} lowers the {} by {:.0f}", meaning,
                                 step.c_hat > 1.0 ? "QAICc" : "AICc", gain));
  best_ = std::move(step);
  return true;
}

}  // namespace gpufish::robust
