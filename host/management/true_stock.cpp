#include "host/management/true_stock.hpp"

#include "host/engine/equations.hpp"
#include "host/uncertainty/extension.hpp"
#include "models/core/variates.hpp"

namespace gpufish {

TrialNoise::TrialNoise(std::uint64_t seed, int trial, bool is_quiet)
    : key_{seed, static_cast<std::uint32_t>(trial), Purpose::kFuture},
      recruits_(key_, 0),
      is_quiet_(is_quiet) {}

RandomStream TrialNoise::stream(int year, std::size_t source) const {
  constexpr std::size_t kSourcesAYear = 1024;
  return {key_, static_cast<std::uint32_t>((year + 2) * kSourcesAYear + source)};
}

double TrialNoise::factor(int year, std::size_t source, double cv) const {
  return std::exp(std::sqrt(std::log1p(cv * cv)) * stream(year, source).normal());
}

void report_outlook(Model& model, const at_age::Outlook<Real>& outlook) {
  at_age::converted<Real>(outlook, [&](const Real& value) {
    model.output({"outlook", "", false}, value);
    return value;
  });
}

at_age::Outlook<double> outlook_like(const at_age::Outlook<double>& shape,
                                     const std::function<double()>& next_output) {
  return at_age::converted<double>(shape, [&](double) { return next_output(); });
}

ProjectionPlan true_future(const ManagementPlan& plan, const Departures& truth) {
  ProjectionPlan future = plan.future;
  if (!std::isnan(truth.steepness)) future.steepness = truth.steepness;
  return future;
}

OperatingModel::OperatingModel(const Assessment& assessment, const Selection& selection,
                               const BaseFit& base, const ManagementPlan& plan,
                               const Departures& truth, const Schedule& schedule,
                               const Machine& machine)
    : base_(base), schedule_(schedule) {
  const std::shared_ptr<const StockModel> stock = assessment.stock_model(selection);
  const ProjectionPlan future = true_future(plan, truth);
  flattened_ = problem_of([=](Model& model) {
    const Prospect prospect = stock->prospect(model, future);
    report_outlook(model, prospect.outlook);
    for (const at_age::Series& series : prospect.series) {
      for (const Real& weight : series.weights) model.output({"view"}, weight);
      for (const Real& value : {series.q, series.power}) model.output({"view"}, value);
    }
  });
  const Prospect fitted = stock->prospect_at(base.fit.parameters, future);
  shape_ = plain_outlook(fitted.outlook);
  for (const at_age::Series& series : fitted.series)
    readings_.emplace_back(series.reading.columns(), values_of(series.reading.all()));
  if (future.drawn) draws_.emplace(assessment, selection, base, plan.seed, machine);
}

std::vector<TrueStock> OperatingModel::stocks(int first, int count, bool is_quiet,
                                              const Machine& machine) const {
  const DrawTable outputs = wider_draws(
      flattened_,
      is_quiet || !draws_ ? one_draw(base_.fit.parameters) : draws_->table(count, machine, first),
      0, machine);
  return tabulated(count, [&](int r) {
    auto output = outputs.begin();
    const auto next = [&] { return (*output++)[r % outputs[0].size()]; };
    TrueStock stock{outlook_like(shape_, next)};
    for (const at_age::Series& series : schedule_.series()) {
      stock.views.push_back(
          {tabulated(static_cast<int>(series.weights.size()), [&](int) { return next(); }), next(),
           next()});
    }
    return stock;
  });
}

// The shares of a multinomial sample, as the likelihood supposes.
std::vector<double> OperatingModel::sample(std::size_t series, const std::vector<double>& seen,
                                           int year, const TrialNoise& noise) const {
  const Array<double>& reading = readings_[series];
  const std::vector<double> expected = tabulated(reading.rows(), [&](int bin) {
    return std::inner_product(seen.begin(), seen.end(), reading.row(bin).begin(), 0.0);
  });
  const double total = std::accumulate(expected.begin(), expected.end(), 0.0);
  std::vector<double> shares =
      tabulated(reading.rows(), [&](int bin) { return expected[bin] / total; });
  if (noise.is_quiet()) return shares;
  const double size =
      std::max(1.0, std::round(at_age::usual_precision(schedule_.series()[series].precisions)));
  RandomStream stream = noise.stream(year, TrialNoise::kFirstSeries + series);
  draw_multinomial(
      stream, size, reading.rows(), [&](int bin) { return expected[bin]; },
      [&](int bin) -> double& { return shares[bin]; });
  return shares;
}

at_age::YearOfData OperatingModel::observe(const TrueStock& stock, double level, int year,
                                           const Departures& truth, const TrialNoise& noise,
                                           bool with_samples) const {
  using Kind = at_age::Series::Kind;
  at_age::YearOfData data(stock.views.size());
  for (std::size_t i = 0; i < data.size(); ++i) {
    const at_age::Series& series = schedule_.series()[i];
    const bool is_sample = series.kind == Kind::kAges || series.kind == Kind::kLengths;
    if (!schedule_.is_due(i, year) || (is_sample && !with_samples)) continue;
    const TrueStock::View& view = stock.views[i];
    const std::vector<double> seen = tabulated(static_cast<int>(view.weights.size()), [&](int c) {
      const double z = stock.now.z(c, level);
      return view.weights[c] * stock.now.fish[c] *
             (series.time ? std::exp(-*series.time * z) : at_age::time_alive(z));
    });
    const double total = std::accumulate(seen.begin(), seen.end(), 0.0);
    if (is_sample) {
      data[i] = sample(i, seen, year, noise);
    } else if (series.kind == Kind::kCatch) {
      data[i] = {std::max(series.least, level * total / (1.0 + truth.unreported))};
    } else {
      const double drift = series.has_catchability ? std::pow(1.0 + truth.q_drift, year + 1) : 1.0;
      const double mean = drift * view.q * std::pow(total, view.power);
      const double error = noise.is_quiet() ? 0.0 : at_age::usual_precision(series.precisions);
      const std::size_t source = TrialNoise::kFirstSeries + i;
      data[i] = {series.has_normal_errors ? mean + error * noise.stream(year, source).normal()
                                          : mean * noise.factor(year, source, error)};
    }
  }
  return data;
}

}  // namespace gpufish
