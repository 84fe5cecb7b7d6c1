#include "models/cjs/equations.hpp"

#include "models/cjs/rates.hpp"
#include "models/cjs/report.hpp"

namespace gpufish::cjs {
namespace {

Vector chances_of_next_capture(const Cohort& cohort, const Data& data, const Rates& rates) {
  Vector chances;
  Real unseen = 1.0;  // and alive
  for (int y = cohort.year + 1; y < data.year_count(); ++y) {
    const auto length_in = [&](int year) {
      return data.lengths[data.grown(cohort.size, year - cohort.year)];
    };
    const Real alive = unseen * rates.survival(y - 1, cohort.group, length_in(y - 1));
    chances.push_back(alive * rates.capture(y, cohort.group, length_in(y)));
    unseen = alive - chances.back();
  }
  return chances;
}

void simulate(Model& model, double released, Reals chances, std::span<const Datum> counts) {
  Stream stream = model.stream(counts[0].place);
  Real left = released;
  Real chance_left = 1.0;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const Real drawn = stream.binomial(left, smaller(chances[j] / chance_left, 1.0));
    model.simulate(counts[j], drawn);
    left -= drawn;
    chance_left -= chances[j];
  }
}

Real multinomial_loss(double released, Reals counts, Reals chances) {
  Real loss = -x_log_y(released - sum(counts), 1.0 - sum(chances));
  for (std::size_t j = 0; j < counts.size(); ++j) loss -= x_log_y(counts[j], chances[j]);
  return loss;
}

// The least that any chances could give.
Real saturated_loss(double released, Reals counts) {
  const Real never = released - sum(counts);
  Real loss = released * std::log(released) - x_log_y(never, never);
  for (const Real& count : counts) loss -= x_log_y(count, count);
  return loss;
}

}  // namespace

std::vector<Vector> equations(Model& model, const Data& data, const Form& form) {
  const Rates rates(model, data, form);
  const auto parameters = static_cast<double>(model.statement().estimated.size());
  std::vector<Vector> all_chances;
  Real loss;
  Real saturated;
  double releases = 0.0;
  for (const Cohort& cohort : data.cohorts) {
    Vector& chances = all_chances.emplace_back();
    if (cohort.released == 0.0 || cohort.next_seen.empty()) continue;
    chances = chances_of_next_capture(cohort, data, rates);
    const std::vector<Datum> observed = model.data(cohort.next_seen);
    const Vector counts = reals_of(observed);
    loss += multinomial_loss(cohort.released, counts, chances);
    saturated += saturated_loss(cohort.released, counts);
    releases += cohort.released;
    if (model.is_simulating()) simulate(model, cohort.released, chances, observed);
  }
  model.loss() += loss;

  const double spare = releases - parameters - 1.0;
  model.figure({"aicc"}, spare > 0.0 ? 2.0 * loss + 2.0 * parameters * releases / spare : kMissing);
  model.figure({"aicc_parameters"}, parameters);
  report_abundance(model, data, form, rates);
  report_rates(model, data, form, rates);
  model.output({"deviance"}, 2.0 * (loss - saturated));
  return all_chances;
}

}  // namespace gpufish::cjs
