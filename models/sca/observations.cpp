#include "models/sca/observations.hpp"

#include "models/at_age/composition.hpp"
#include "models/sca/lengths.hpp"

namespace gpufish::sca {
namespace {

// Those that an index sees, in its month.
Vector fish_indexed(const Data& data, const Stock& stock, int i, int y) {
  const int t = data.first_time() + y;
  const double time = (data.fleets[i].month - 1.0) / 12.0;
  return tabulated(data.ages, [&](int a) {
    return stock.numbers(t, a) * exp(-time * stock.z(t, a)) * stock.selectivity[i](y, a);
  });
}

Real index_of(const Data& data, const Controls& controls, const Parameters& par, int i,
              int position, const Real& biomass) {
  Real log_q = par.log_q[i];
  const std::vector<int>& steps = controls.fleets[i].steps.years;
  for (std::size_t s = 0; s < steps.size(); ++s) {
    if (step_position(steps[s], data.fleets[i]) <= position) log_q += par.q_steps[i][s];
  }
  return exp(log_q) * (par.log_power[i].is_zero() ? biomass : pow(biomass, exp(par.log_power[i])));
}

class Observer {
 public:
  Observer(Model& model, const Data& data, const Controls& controls, const Parameters& par,
           const Stock& stock)
      : model_(model),
        data_(data),
        controls_(controls),
        par_(par),
        stock_(stock),
        ageing_(ageing_error(data, controls)),
        mean_numbers_(data.years(), data.ages) {
    if (data.has_lengths()) key_.emplace(data, par.growth);
    for (int y = 0; y < data.years(); ++y) {
      const int t = data.first_time() + y;
      for (int a = 0; a < data.ages; ++a)
        mean_numbers_(y, a) =
            stock.numbers(t, a) * mean_survival(stock.z(t, a), stock.survival(t, a));
    }
  }

  FleetFit observe(int i) {
    const Fleet& fleet = data_.fleets[i];
    const auto seen = tabulated(data_.years(), [&](int y) { return fish_seen(i, y); });
    FleetFit fit;
    for (const Observation& each : fleet.observations) {
      const int y = each.year - data_.first_year;
      fit.values.push_back(observe_value(i, static_cast<int>(fit.values.size()), y, seen[y]));
    }
    for (const Composition& each : fleet.compositions)
      fit.compositions.push_back(observe_ages(i, each, seen[each.year - data_.first_year]));
    if (!data_.is_index(i)) fit.effort = unused_data(fleet.effort, data_.years());
    for (const Composition& each : fleet.lengths)
      fit.lengths.push_back(observe_lengths(i, each, seen[each.year - data_.first_year]));
    return fit;
  }

 private:
  std::vector<Datum> unused_data(std::vector<double> values, int count) {
    values.resize(count);
    return model_.data(values);
  }

  // Times f, this is a fishery's catch at age.
  Vector fish_seen(int i, int y) const {
    if (data_.is_index(i)) return fish_indexed(data_, stock_, i, y);
    return tabulated(data_.ages,
                     [&](int a) { return mean_numbers_(y, a) * stock_.selectivity[i](y, a); });
  }

  // An index's last value and last ages may count for less.
  DownWeighting weighting(int i, bool is_last, double sample_size = 0.0) const {
    const DownWeighting none{1.0, sample_size};
    return is_last && data_.is_index(i) ? controls_.down_weighting.value_or(none) : none;
  }

  FleetFit::Value observe_value(int i, int position, int y, const Vector& seen) {
    const bool is_index = data_.is_index(i);
    const Fleet& fleet = data_.fleets[i];
    const Observation& real = fleet.observations[position];
    const auto weights = data_.weights_of(i, y);
    const Real biomass = dot(seen, weights);
    FleetFit::Value value{model_.datum(real.value), model_.datum(real.cv),
                          is_index ? index_of(data_, controls_, par_, i, position, biomass)
                                   : stock_.f(i, y) * biomass};
    value.variance =
        log_variance(value.cv * weighting(i, &real == &fleet.observations.back()).se_factor);
    const Real loss = 0.5 * square(log_residual(value, is_index)) / value.variance;
    model_.add_loss(is_index ? "index" : "catch", fleet.name,
                    is_index ? model_.sees(real.year) * loss : loss);
    for (int a = 0; a < data_.ages && model_.is_simulating(); ++a) {
      value.exploitable +=
          stock_.numbers(data_.first_time() + y, a) * stock_.selectivity[i](y, a) * weights[a];
    }
    return value;
  }

  void add_sample(const char* part, int i, int year, const FleetFit::Sample& sample) {
    constexpr double kOffset = 0.001;
    model_.add_loss(
        part, data_.fleets[i].name,
        model_.sees(year) * at_age::composition_loss(reals_of(sample.observed), sample.predicted,
                                                     sample.size, kOffset, kOffset));
  }

  FleetFit::Sample observe_ages(int i, const Composition& real, const Vector& seen) {
    const bool is_index = data_.is_index(i);
    FleetFit::Sample ages{model_.data(real.shares),
                          unused_data(real.caught, is_index ? 0 : data_.ages), seen};
    // A fishery's composition is scaled to add up to 1 after ageing error, and an index's before.
    const Vector read = ageing_ ? *ageing_ * seen : seen;
    ages.predicted = read * (1.0 / sum(is_index ? seen : read));
    ages.size =
        weighting(i, &real == &data_.fleets[i].compositions.back(), real.sample_size).sample_size;
    add_sample(is_index ? "age_index" : "age_fishery", i, real.year, ages);
    return ages;
  }

  FleetFit::Sample observe_lengths(int i, const Composition& real, const Vector& seen) {
    FleetFit::Sample lengths{
        model_.data(real.shares), {}, seen, key_->shares(seen), real.sample_size};
    add_sample(data_.is_index(i) ? "length_index" : "length_fishery", i, real.year, lengths);
    return lengths;
  }

  Model& model_;
  const Data& data_;
  const Controls& controls_;
  const Parameters& par_;
  const Stock& stock_;
  std::optional<ConstantMatrix> ageing_;
  std::optional<AgeLengthKey> key_;
  Array<> mean_numbers_;  // over each year
};

}  // namespace

std::optional<ConstantMatrix> ageing_error(const Data& data, const Controls& controls) {
  if (!controls.ageing_error) return {};
  return ConstantMatrix(data.ages, data.ages,
                        [&](int read, int real) { return data.ageing[read * data.ages + real]; });
}

Real predicted_index(const Data& data, const Controls& controls, const Parameters& par,
                     const Stock& stock, int fleet, int position, int y) {
  return index_of(data, controls, par, fleet, position,
                  dot(fish_indexed(data, stock, fleet, y), data.weights_of(fleet, y)));
}

std::vector<FleetFit> observe_fleets(Model& model, const Data& data, const Controls& controls,
                                     const Parameters& par, const Stock& stock) {
  Observer observer(model, data, controls, par, stock);
  return tabulated(data.fleet_count(), [&](int i) { return observer.observe(i); });
}

}  // namespace gpufish::sca
