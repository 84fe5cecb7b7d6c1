#include "models/sca/observations.hpp"

#include "models/at_age/composition.hpp"

namespace gpufish::sca {
namespace {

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
    return fit;
  }

 private:
  std::vector<Datum> unused_data(std::vector<double> values, int count) {
    values.resize(count);
    return model_.data(values);
  }

  // Times f, this is a fishery's catch at age. An index sees the fish in its month.
  Vector fish_seen(int i, int y) const {
    const int t = data_.first_time() + y;
    const double time = (data_.fleets[i].month - 1.0) / 12.0;
    return tabulated(data_.ages, [&](int a) {
      const Real there = data_.is_index(i) ? stock_.numbers(t, a) * exp(-time * stock_.z(t, a))
                                           : mean_numbers_(y, a);
      return there * stock_.selectivity[i](y, a);
    });
  }

  Real catchability(int i, int position) const {
    Real log_q = par_.log_q[i];
    const std::vector<int>& steps = controls_.fleets[i].steps.years;
    for (std::size_t s = 0; s < steps.size(); ++s) {
      if (step_position(steps[s], data_.fleets[i]) <= position) log_q += par_.q_steps[i][s];
    }
    return exp(log_q);
  }

  FleetFit::Value observe_value(int i, int position, int y, const Vector& seen) {
    const bool is_index = data_.is_index(i);
    const Observation& real = data_.fleets[i].observations[position];
    const auto weights = std::span(data_.fleets[i].weights).subspan(y * data_.ages, data_.ages);
    FleetFit::Value value{
        model_.datum(real.value), model_.datum(real.cv),
        (is_index ? catchability(i, position) : stock_.f(i, y)) * dot(seen, weights)};
    model_.loss(is_index ? "index" : "catch") +=
        0.5 * square(log_residual(value, is_index)) / log_variance(value.cv);
    for (int a = 0; a < data_.ages && model_.is_simulating(); ++a) {
      value.exploitable +=
          stock_.numbers(data_.first_time() + y, a) * stock_.selectivity[i](y, a) * weights[a];
    }
    return value;
  }

  FleetFit::Ages observe_ages(int i, const Composition& real, const Vector& seen) {
    constexpr double kOffset = 0.001;
    const bool is_index = data_.is_index(i);
    FleetFit::Ages ages{model_.data(real.shares),
                        unused_data(real.caught, is_index ? 0 : data_.ages), seen};
    // A fishery's composition is scaled to add up to 1 after ageing error, and an index's before.
    const Vector read = ageing_ ? *ageing_ * seen : seen;
    ages.predicted = read * (1.0 / sum(is_index ? seen : read));
    model_.loss(is_index ? "age_index" : "age_fishery") += at_age::composition_loss(
        reals_of(ages.observed), ages.predicted, real.sample_size, kOffset, kOffset);
    return ages;
  }

  Model& model_;
  const Data& data_;
  const Controls& controls_;
  const Parameters& par_;
  const Stock& stock_;
  std::optional<ConstantMatrix> ageing_;
  Array<> mean_numbers_;  // over each year
};

}  // namespace

std::optional<ConstantMatrix> ageing_error(const Data& data, const Controls& controls) {
  if (!controls.ageing_error) return {};
  return ConstantMatrix(data.ages, data.ages,
                        [&](int read, int real) { return data.ageing[read * data.ages + real]; });
}

std::vector<FleetFit> observe_fleets(Model& model, const Data& data, const Controls& controls,
                                     const Parameters& par, const Stock& stock) {
  Observer observer(model, data, controls, par, stock);
  return tabulated(data.fleet_count(), [&](int i) { return observer.observe(i); });
}

}  // namespace gpufish::sca
