#include "models/sablefish/observations.hpp"

#include "models/at_age/composition.hpp"

namespace gpufish::sablefish {
namespace {

// Simulated errors are those that the likelihood assumes.
class Observer {
 public:
  Observer(Model& model, const Data& data, const Settings& settings, const std::vector<Sex>& stock)
      : model_(model),
        data_(data),
        settings_(settings),
        stock_(stock),
        ageing_(data.ages, data.ages,
                [&](int read, int real) { return data.ageing[real * data.ages + read]; }) {}

  void observe_catches(int sex) {
    const double sd = std::sqrt(catch_variance(settings_));
    Real& loss = model_.loss("nll_catch" + data_.suffix(sex));
    for (int y = 0; y < data_.years(); ++y) {
      const Datum observed = model_.datum(data_.catches[sex][y]);
      const Real mean =
          predictions.emplace_back(dot(stock_[sex].caught.row(y), data_.weight(kFishery, sex)));
      loss += 0.5 * square((log(mean + kTiny) - log(observed + kTiny)) / sd) +
              (kHalfLogTwoPi + std::log(settings_.controls.sigma_catch));
      if (model_.is_simulating())
        model_.simulate(observed,
                        to_single(mean * exp(sd * model_.stream(observed.place).normal())));
    }
  }

  void observe_series(int series, const Real& q) {
    const std::string name(kSeriesNames[series]);
    Real& loss = model_.loss("nll_" + name);
    for (const Observation& each : data_.series[series]) {
      const Datum observed = model_.datum(each.value);
      const Real mean =
          predictions.emplace_back(q * counted_by(series, each.year - data_.first_year));
      const double sd = std::sqrt(series_variance(settings_, series, each));
      loss += model_.sees(each.year) * 0.5 * square((mean - observed) / sd) +
              (kHalfLogTwoPi + std::log(std::sqrt(each.variance) + tiny_in(series)));
      model_.output({"pred_" + name, std::to_string(each.year)}, mean);
      if (!model_.is_simulating()) continue;
      Stream stream = model_.stream(observed.place);
      model_.simulate(observed, Normal{mean, sd}.draw(stream));
    }
  }

  void observe_ages(int fleet, int sex) {
    Real& loss = model_.loss("nll_age_" + std::string(kFleetNames[fleet]) + data_.suffix(sex));
    for (const Sample& sample : data_.samples[fleet][sex]) {
      const int y = sample.year - data_.first_year;
      const Vector seen = tabulated(data_.ages, [&](int a) {
        return fleet == kFishery ? stock_[sex].caught(y, a)
                                 : stock_[sex].numbers(y, a) * data_.surveyed(sex, a);
      });
      const Vector shares = ageing_ * shares_of(seen);
      const std::vector<Datum> observed = model_.data(sample.shares);
      loss += model_.sees(sample.year) *
              at_age::composition_loss(reals_of(observed), shares, sample.size, kTiny, 1e-5);
      predictions.insert(predictions.end(), shares.begin(), shares.end());
      if (!model_.is_simulating()) continue;
      const Vector drawn = model_.stream(observed[0].place).multinomial_shares(sample.size, shares);
      for (int a = 0; a < data_.ages; ++a) model_.simulate(observed[a], drawn[a]);
    }
  }

  Vector predictions;

 private:
  Real counted_by(int series, int y) const {
    Real total;
    for (int sex = 0; sex < data_.sexes; ++sex) {
      total += dot(stock_[sex].numbers.row(y), tabulated(data_.ages, [&](int a) {
                     return weight_in(data_, settings_, stock_[sex], series, sex, a);
                   }));
    }
    return total;
  }

  Model& model_;
  const Data& data_;
  const Settings& settings_;
  const std::vector<Sex>& stock_;
  ConstantMatrix ageing_;
};

}  // namespace

Real weight_in(const Data& data, const Settings& settings, const Sex& own, int series, int sex,
               int a) {
  // Mark-recapture estimates are of single fish, in their month.
  const auto counted = [&](Month month) {
    return 1000.0 * std::exp(-settings.controls.mortality[sex] * data.time_of(month));
  };
  const Real& selected = own.selectivity[a];
  if (series == kMrFishery) return selected * counted(data.sexes == 1 ? kMidFishing : kFishing);
  if (series == kCpueFishery) return selected * data.weight(kFishery, sex)[a];
  return data.surveyed(sex, a) * (series == kMrSurvey ? counted(kSurveying) : 1.0);
}

Vector observe(Model& model, const Data& data, const Settings& settings, const Parameters& par,
               const std::vector<Sex>& stock) {
  Observer observer(model, data, settings, stock);
  for (int sex = 0; sex < data.sexes; ++sex) observer.observe_catches(sex);
  for (int series = 0; series < kSeries; ++series)
    observer.observe_series(series, exp(par.log_q[series]));
  for (int fleet = 0; fleet < kFleets; ++fleet) {
    for (int sex = 0; sex < data.sexes; ++sex) observer.observe_ages(fleet, sex);
  }
  return std::move(observer.predictions);
}

}  // namespace gpufish::sablefish
