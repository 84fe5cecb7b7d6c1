#include "host/management/cohort_shears.hpp"

namespace gpufish {

CohortShears::CohortShears(const Prospect& stock, const Schedule& schedule,
                           std::vector<RateParameter> rates, std::vector<int> cohorts,
                           const FishByYear& pilot)
    : stock_(&stock), schedule_(&schedule), rates_(std::move(rates)), cohorts_(std::move(cohorts)) {
  for (const RateParameter& rate : rates_)
    pilot_shares_.push_back(shares_by_age(rate.series, pilot[rate.year]));
  pilot_information_ = information(pilot);
}

std::vector<double> CohortShears::shares_by_age(std::size_t series,
                                                const std::vector<double>& fish) const {
  std::vector<double> shares(stock_->outlook.ages);
  const Vector& weights = stock_->series[series].weights;
  for (std::size_t c = 0; c < fish.size(); ++c)
    shares[c % shares.size()] += fish[c] * weights[c].value();
  const double total = positive_or_one(std::accumulate(shares.begin(), shares.end(), 0.0));
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<double> CohortShears::information(const FishByYear& fish) const {
  constexpr double kOfPenalties = 5.0;  // about that of a sigmaR of 0.5
  const int ages = stock_->outlook.ages;
  std::vector<double> sums(cohorts_.size(), kOfPenalties);
  for (std::size_t i = 0; i < stock_->series.size(); ++i) {
    if (stock_->series[i].kind != at_age::Series::Kind::kAges) continue;
    const double size = at_age::usual_precision(stock_->series[i].precisions);
    for (int year = 0; year + ages <= std::ssize(cohorts_); ++year) {
      if (!schedule_->is_due(i, year)) continue;
      const std::vector<double> shares = shares_by_age(i, fish[year]);
      for (int a = 0; a + 1 < ages; ++a)
        sums[year + ages - 1 - a] += size * shares[a] * (1.0 - shares[a]);
    }
  }
  return sums;
}

// With each cohort scaled, the rates move so that the trial's catches change as the pilot's would.
std::vector<Shear> CohortShears::of_trial(const FishByYear& fish) const {
  const int ages = stock_->outlook.ages;
  std::vector<double> scales = information(fish);
  for (int j = 0; j < std::ssize(scales); ++j)
    scales[j] = j < ages - 1 ? 1.0 : std::sqrt(pilot_information_[j] / scales[j]);
  std::vector<Shear> steps;
  for (std::size_t r = 0; r < rates_.size(); ++r) {
    const std::vector<double> shares = shares_by_age(rates_[r].series, fish[rates_[r].year]);
    for (int a = 0; a < ages; ++a) {
      const int j = rates_[r].year + ages - 1 - a;
      if (cohorts_[j] < 0) continue;
      steps.push_back({rates_[r].place, cohorts_[j],
                       static_cast<float>(pilot_shares_[r][a] - shares[a] * scales[j])});
    }
  }
  for (std::size_t j = 0; j < cohorts_.size(); ++j) {
    if (cohorts_[j] >= 0)
      steps.push_back({cohorts_[j], cohorts_[j], static_cast<float>(scales[j] - 1.0)});
  }
  return steps;
}

}  // namespace gpufish
