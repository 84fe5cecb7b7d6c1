#include "models/sca/series.hpp"

#include "models/sca/lengths.hpp"
#include "models/sca/references.hpp"

namespace gpufish::sca {
namespace {

using at_age::fields_of;
using at_age::Series;

Array<> age_reading(const Data& data, const Controls& controls) {
  Array<> chances(data.ages, data.ages);
  for (int read = 0; read < data.ages; ++read) {
    for (int real = 0; real < data.ages; ++real) {
      const double exact = read == real ? 1.0 : 0.0;
      chances(read, real) = controls.ageing_error ? data.ageing[read * data.ages + real] : exact;
    }
  }
  return chances;
}

void add_sample(std::vector<Composition>& samples, int year, const std::vector<double>& shares,
                double size) {
  if (!shares.empty()) samples.push_back({year, size, shares});
}

}  // namespace

std::vector<Series> series_of(const Data& data, const Controls& controls, const Parameters& par,
                              const Stock& stock) {
  const int y = data.years() - 1;
  const Vector shares = latest_shares(data, stock);
  const Array<> by_length =
      data.has_lengths() ? AgeLengthKey(data, par.growth).by_bin() : Array<>();
  std::vector<Series> all;
  for (int i = 0; i < data.fleet_count(); ++i) {
    const Fleet& fleet = data.fleets[i];
    const Reals selected = stock.selectivity[i].row(y);
    const bool is_index = data.is_index(i);
    const bool is_closed = !is_index && shares[i].is_zero();
    const std::optional<double> time =
        is_index ? std::optional((fleet.month - 1.0) / 12.0) : std::nullopt;
    all.push_back({.fleet = fleet.name,
                   .kind = is_index ? Series::Kind::kIndex : Series::Kind::kCatch,
                   .weights = tabulated(data.ages,
                                        [&](int a) {
                                          return selected[a] * data.weights_of(i, y)[a] *
                                                 (is_index ? 1.0 : shares[i]);
                                        }),
                   .time = time,
                   .q = is_index ? exp(par.log_q[i] + sum(par.q_steps[i])) : 1.0,
                   .power = exp(par.log_power[i]),
                   .years = fields_of(fleet.observations, &Observation::year),
                   .values = fields_of(fleet.observations, &Observation::value),
                   .precisions = fields_of(fleet.observations, &Observation::cv),
                   .rate_parameter = is_index || is_closed ? "" : "log_f" + data.number_of(i)});
    for (const bool of_ages : {true, false}) {
      const std::vector<Composition>& samples = of_ages ? fleet.compositions : fleet.lengths;
      all.push_back(
          {.fleet = fleet.name,
           .kind = of_ages ? Series::Kind::kAges : Series::Kind::kLengths,
           .weights = {selected.begin(), selected.end()},
           .time = time,
           .reading = of_ages ? age_reading(data, controls) : by_length,
           .years = is_closed ? std::vector<int>() : fields_of(samples, &Composition::year),
           .precisions = fields_of(samples, &Composition::sample_size)});
    }
  }
  return all;
}

Data with_years(Data data, std::span<const at_age::YearOfData> years) {
  const auto usual = [](const auto& items, auto field) {
    return at_age::usual_precision(fields_of(items, field));
  };
  for (int i = 0; i < data.fleet_count(); ++i) {
    Fleet& fleet = data.fleets[i];
    const double cv = data.is_index(i) ? usual(fleet.observations, &Observation::cv)
                                       : fleet.observations.back().cv;
    const double aged = usual(fleet.compositions, &Composition::sample_size);
    const double measured = usual(fleet.lengths, &Composition::sample_size);
    const std::vector weights(fleet.weights.end() - data.ages, fleet.weights.end());
    fleet.effort.clear();
    int year = data.last_year;
    for (const at_age::YearOfData& given : years) {
      const auto own = std::span(given).subspan(std::size_t{kSeriesOfFleet} * i);
      ++year;
      if (!own[0].empty()) fleet.observations.push_back({year, own[0][0], cv});
      add_sample(fleet.compositions, year, own[1], aged);
      add_sample(fleet.lengths, year, own[2], measured);
      fleet.weights.insert(fleet.weights.end(), weights.begin(), weights.end());
    }
  }
  data.last_year += static_cast<int>(years.size());
  return data;
}

}  // namespace gpufish::sca
