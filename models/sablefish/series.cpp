#include "models/sablefish/series.hpp"

#include "models/sablefish/observations.hpp"

namespace gpufish::sablefish {
namespace {

using at_age::fields_of;
using Kind = at_age::Series::Kind;

// The deviations of F are bounded, so the model cannot fit a much smaller share of the mean catch.
constexpr double kLeastCatch = 0.02;

std::vector<double> errors_of(const std::vector<Observation>& series) {
  return fields_of(series, [](const Observation& each) { return std::sqrt(each.variance); });
}

// By class, with 0 for the other sex.
Vector of_one_sex(const Data& data, int sex, const std::function<Real(int)>& weight_at) {
  return tabulated(data.sexes * data.ages,
                   [&](int c) { return c / data.ages == sex ? weight_at(c % data.ages) : Real(); });
}

at_age::Series catch_series(const Data& data, const Sex& own, int sex) {
  const std::vector<double>& catches = data.catches[sex];
  return {
      .fleet = std::string(kFleetNames[kFishery]),
      .weights = of_one_sex(
          data, sex, [&](int a) { return own.selectivity[a] * data.weight(kFishery, sex)[a]; }),
      .years = tabulated(data.years(), [&](int y) { return data.first_year + y; }),
      .values = catches,
      .rate_parameter = "F_dev" + data.suffix(sex),
      .least = kLeastCatch * std::accumulate(catches.begin(), catches.end(), 0.0) / data.years()};
}

at_age::Series age_series(const Data& data, const Sex& own, int fleet, int sex) {
  Array<> reading(data.ages, data.sexes * data.ages);
  for (int read = 0; read < data.ages; ++read) {
    for (int c = 0; c < reading.columns(); ++c)
      reading(read, c) = data.ageing[c % data.ages * data.ages + read];
  }
  return {
      .fleet = std::string(kFleetNames[fleet]),
      .kind = Kind::kAges,
      .weights = of_one_sex(
          data, sex,
          [&](int a) { return fleet == kFishery ? own.selectivity[a] : data.surveyed(sex, a); }),
      .time = fleet == kFishery ? std::nullopt : std::optional(0.0),
      .reading = reading,
      .years = fields_of(data.samples[fleet][sex], &Sample::year),
      .precisions = fields_of(data.samples[fleet][sex], &Sample::size)};
}

}  // namespace

std::vector<at_age::Series> series_of(const Data& data, const Settings& settings,
                                      const Parameters& par, const std::vector<Sex>& stock) {
  std::vector<at_age::Series> all =
      tabulated(data.sexes, [&](int sex) { return catch_series(data, stock[sex], sex); });
  for (int series = 0; series < kSeries; ++series) {
    const auto weight_of = [&](int c) {
      return weight_in(data, settings, stock[c / data.ages], series, c / data.ages, c % data.ages);
    };
    all.push_back({.fleet = std::string(kSeriesNames[series]),
                   .kind = Kind::kIndex,
                   .weights = tabulated(data.sexes * data.ages, weight_of),
                   .time = 0.0,
                   .q = exp(par.log_q[series]),
                   .years = fields_of(data.series[series], &Observation::year),
                   .values = fields_of(data.series[series], &Observation::value),
                   .precisions = errors_of(data.series[series]),
                   .has_normal_errors = true,
                   .has_catchability = series >= kCpue1});
  }
  for (int fleet = 0; fleet < kFleets; ++fleet) {
    for (int sex = 0; sex < data.sexes; ++sex)
      all.push_back(age_series(data, stock[sex], fleet, sex));
  }
  return all;
}

Data with_years(Data data, std::span<const at_age::YearOfData> years) {
  std::size_t place = 0;
  const auto take_next = [&](const auto& add) {
    for (int y = 0; y < std::ssize(years); ++y) {
      if (!years[y][place].empty()) add(data.last_year + 1 + y, years[y][place]);
    }
    ++place;
  };
  for (int sex = 0; sex < data.sexes; ++sex)
    take_next([&](int, const ByAge& given) { data.catches[sex].push_back(given[0]); });
  for (std::vector<Observation>& series : data.series) {
    const double sd = at_age::usual_precision(errors_of(series));
    take_next([&](int year, const ByAge& given) { series.push_back({year, given[0], sd * sd}); });
  }
  for (auto& fleet : data.samples) {
    for (std::vector<Sample>& samples : std::span(fleet).first(data.sexes)) {
      const double size = at_age::usual_precision(fields_of(samples, &Sample::size));
      take_next([&](int year, const ByAge& given) { samples.push_back({year, size, given}); });
    }
  }
  data.last_year += static_cast<int>(years.size());
  return data;
}

}  // namespace gpufish::sablefish
