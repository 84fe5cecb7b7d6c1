#include "host/families/robust/stepwise.hpp"

#include "host/engine/fit_batch.hpp"
#include "host/families/robust/fitting.hpp"
#include "host/families/robust/guesses.hpp"
#include "host/families/robust/ranking.hpp"
#include "host/maths/statistics.hpp"
#include "models/robust/rates.hpp"

namespace gpufish::robust {
namespace {

// Pearson's chi-squared of the pooled counts over its degrees of freedom, if chance cannot explain
// it. Each trip's own chance of capture takes one of those. A few wild cells, as of a trip that
// sought tagged fish, count for no more than ten usual ones.
double c_hat_of(const Table& residuals) {
  constexpr double kFewestExpected = 3.0;
  constexpr double kUnlikely = 0.01;
  const Table::Column* trip = residuals.find("trip");
  std::vector<double> squares;
  std::set<double> trips;
  for (int row = 0; row < residuals.rows(); ++row) {
    if (residuals.find("series")->texts[row] == "never_seen" ||
        residuals.find("predicted")->numbers[row] < kFewestExpected)
      continue;
    squares.push_back(std::pow(residuals.find("residual")->numbers[row], 2));
    const bool has_trip = trip != nullptr && !std::isnan(trip->numbers[row]);
    trips.insert(has_trip ? trip->numbers[row] : -residuals.find("year")->numbers[row]);
  }
  const auto freedom = static_cast<double>(std::ssize(squares) - std::ssize(trips));
  if (freedom < 5.0) return 1.0;
  const double most =
      10.0 * std::max(1.0, quantile_of(squares, 0.75) / chi_squared_quantile(0.75, 1.0));
  double total = 0.0;
  for (const double square : squares) total += std::min(square, most);
  return chi_squared_tail(total, freedom) < kUnlikely ? total / freedom : 1.0;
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
  step.c_hat = c_hat_of(problem.residuals(fit.parameters));
  auto value = fit.parameters.end() - step.parameters;
  for (Predictor& predictor : step.form.rates) {
    for (ParameterFields& each : predictor.parameters) each.start = *value++;
  }
  return step;
}

bool Stepwise::keep_if_better(Step step, std::string_view meaning) {
  constexpr double kTellingGain = 2.0;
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

bool Stepwise::try_adding(Rate rate, const std::string& term, std::string_view meaning) {
  std::array<std::string, kRates> texts = best_.texts;
  texts[rate] += (texts[rate].empty() ? "~ " : " + ") + term;
  return keep_if_better(fitted(std::move(texts)), meaning);
}

bool Stepwise::try_markov_absence(const std::string& terms) {
  std::array<std::string, kRates> texts = best_.texts;
  texts[kAway] = "~ " + terms;
  Step step = fitted(std::move(texts));
  Model model = Model::at({}, {});
  Rates rates(model, *all_.data, step.form);
  for (int t = 0; t + 1 < all_.data->season_count() && !best_.form.has_absence(); ++t) {
    if (!(rates.chance(kAway, {.time = t, .other = 1}).value() <= kMostStayAway)) return false;
  }
  if (std::isnan(step.objective)) return false;
  if (keep_if_better(step, "absence that depends on the season before")) return true;
  if (!best_.form.has_absence()) return false;
  reasons_.emplace_back(
      "fish that are away may be likelier to stay away, which the totals allow for");
  best_ = std::move(step);
  return true;
}

}  // namespace gpufish::robust
