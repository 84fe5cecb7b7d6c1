#include "host/models/sca/setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "host/models/ageing_error.hpp"

namespace gpufish::sca {
namespace {

// In the order of Single.
constexpr std::array<std::string_view, kSingles> kSingleNames{
    "depletion", "B0", "R0", "B100", "MSY", "Fmsy", "Bmsy", "F35", "F40", "F50", "F_repl"};
// The starts take the mean catch for this share of the stock.
constexpr double kFirstHarvest = 0.02;

double precision_of(double sd) { return 1.0 / (sd * sd); }

class SetupBuilder {
 public:
  SetupBuilder(const Data& data, const Controls& controls, const std::string& freed)
      : data_(data), controls_(controls), frame_(freed) {
    model_.ages = data.ages;
    model_.first_age = data.first_age;
    model_.years = data.years();
    model_.fisheries = data.fisheries;
    model_.fleets = data.fleet_count();
    model_.curve_first = controls.curve_first - data.first_cohort();
    model_.curve_last = controls.curve_last - data.first_cohort();
    model_.projection_years = controls.projection_years;
    model_.spawning_time = (data.spawning_month - 1.0) / 12.0;
    for (int k = 0; k < data.fisheries; ++k) {
      for (const Observation& each : data.fleets[k].observations)
        mean_catch_ += each.value / (data.fisheries * data.years());
    }
  }

  std::shared_ptr<const Setup> build() {
    add_biology();
    add_leading();
    add_fishing();
    add_catchability();
    model_.prior_mean = frame_.constants(prior_mean_);
    model_.prior_precision = frame_.constants(prior_precision_);
    add_selectivity();
    add_outputs();
    add_visits();
    model_.effort = {data_values_, model_.log_f.count};
    Layout layout = frame_.finish(model_, data_values_ + model_.effort.count);
    return std::make_shared<const Setup>(model_, std::move(layout));
  }

 private:
  std::vector<std::string> years() const { return numbered(data_.first_year, model_.years); }
  std::vector<std::string> times() const { return numbered(data_.first_cohort(), model_.times()); }
  std::string index_number(int fleet) const { return std::to_string(fleet - model_.fisheries + 1); }

  void add_biology() {
    const int ages = model_.ages;
    // A maturity that reaches 1 is of both sexes, and spawners are female.
    const double female = std::ranges::max(data_.maturity) > 0.9 ? 0.5 : 1.0;
    model_.stock_weight = frame_.constants(data_.weights);
    model_.fecundity = frame_.constants(
        ages, [&](int a) { return data_.weights[a] * data_.maturity[a] * female; });
    if (controls_.ageing_error) model_.ageing = frame_.constants(with_bands(data_.ageing, ages));
    std::vector<double> totals(ages);
    for (int i = 0; i < ages * ages; ++i) totals[i % ages] += data_.ageing[i];
    model_.ageing_totals = frame_.constants(totals);
    model_.fleet_time = frame_.constants(
        model_.fleets, [&](int i) { return (data_.fleets[i].month - 1.0) / 12.0; });
    const int each = model_.years * ages;
    model_.fleet_weight = frame_.constants(
        model_.fleets * each, [&](int i) { return data_.fleets[i / each].weights[i % each]; });
  }

  void add_with_prior(const Parameter& parameter, const Guess& guess) {
    const int place = frame_.parameter(parameter, guess.estimated);
    prior_mean_.resize(place);
    prior_precision_.resize(place);
    prior_mean_.push_back(std::log(guess.value));
    prior_precision_.push_back(guess.estimated ? precision_of(guess.cv) : 0.0);
  }

  void add_leading() {
    const double m = controls_.mortality.value;
    add_with_prior({{"M", "", true, 0.02, 4.8}, m, 0.1 * m}, controls_.mortality);
    add_with_prior({{"h", "", true, 0.21, 0.9999}, controls_.steepness.value, 0.05},
                   controls_.steepness);
    add_with_prior({{"log_sigmaR", "", false}, std::log(controls_.sigma_r.value), 0.2},
                   controls_.sigma_r);
    double per_recruit = 0.0;
    for (int a = 0; a < model_.ages; ++a)
      per_recruit += data_.weights[a] * std::exp(-(m + 0.05) * a);
    for (const char* name : {"mu", "log_R0"})
      frame_.parameter(
          {{name, "", false}, std::log(mean_catch_ / kFirstHarvest / per_recruit), 0.3}, true);
    model_.eps = frame_.parameters({{"eps", "", false, -15.0, 15.0}, 0.0, 0.3}, times(), true);
  }

  void add_fishing() {
    model_.log_f = {frame_.next_parameter(), model_.fisheries * model_.years};
    for (int k = 0; k < model_.fisheries; ++k) {
      for (const Observation& each : data_.fleets[k].observations) {
        const double start = std::log(std::min(0.5, kFirstHarvest * each.value / mean_catch_));
        frame_.parameter({{fmt::format("log_f{}", k + 1), std::to_string(each.year), false,
                           -kInfinity, std::numbers::ln2},
                          start,
                          0.3},
                         each.value > 0.0);
      }
    }
  }

  void add_catchability() {
    const int first = frame_.next_parameter();
    for (int i = model_.fisheries; i < model_.fleets; ++i) {
      const Guess& q = controls_.fleets[i].q;
      add_with_prior({{"log_q", index_number(i), false}, std::log(q.value), 0.3}, q);
    }
    for (int i = 0; i < model_.fleets; ++i) {
      const FleetControl& fleet = controls_.fleets[i];
      first_step_.push_back(frame_.next_parameter());
      for (std::size_t s = 0; s < fleet.steps.years.size(); ++s) {
        add_with_prior(
            {{"q_step" + index_number(i), std::to_string(fleet.steps.years[s]), false}, 0.0, 0.3},
            {1.0, fleet.steps.sds[s], fleet.steps_estimated});
      }
    }
    model_.catchability = {first, frame_.next_parameter() - first};
  }

  // `change` is -1 for the block of the first year.
  void add_block(int i, int change) {
    const FleetControl& fleet = controls_.fleets[i];
    const bool index = i >= model_.fisheries;
    const auto held_by = [&](double sd) { return fleet.estimated ? precision_of(sd) : 0.0; };
    blocks_.insert(
        blocks_.end(),
        {1.0 * frame_.next_parameter(), 1.0 * fleet.coefficients,
         index ? 1.0 * fleet.first_reference - data_.first_age : 0.0,
         index ? 1.0 + fleet.last_reference - data_.first_age : data_.ages, held_by(fleet.bend_sd),
         held_by(fleet.dome_sd), change < 0 ? 0.0 : held_by(fleet.changes.sds[change]),
         held_by(1.0), index ? 1.0 : 0.0});
    constexpr double kFloor = 1e-7;
    const double mean =
        std::accumulate(fleet.given.begin(), fleet.given.begin() + fleet.coefficients, 0.0) /
        fleet.coefficients;
    const std::string name =
        index ? "eta_index" + index_number(i) : fmt::format("eta_fishery{}", i + 1);
    const int year = change < 0 ? data_.first_year : fleet.changes.years[change];
    for (int a = 0; a < fleet.coefficients; ++a) {
      const double start =
          index && !fleet.estimated ? std::log((fleet.given[a] + kFloor) / (mean + kFloor)) : 0.0;
      frame_.parameter({{name, fmt::format("{}:{}", year, data_.first_age + a), false}, start, 0.3},
                       fleet.estimated);
    }
  }

  void add_selectivity() {
    std::vector<int> first_block;
    for (int i = 0; i < model_.fleets; ++i) {
      first_block.push_back(static_cast<int>(blocks_.size()) / kBlockFields);
      if (std::ranges::count(controls_.fleets, i, &FleetControl::source) == 0) continue;
      add_block(i, -1);
      const FleetControl& fleet = controls_.fleets[i];
      for (int c = 0; fleet.estimated && c < std::ssize(fleet.changes.years); ++c) add_block(i, c);
    }
    model_.block_table = frame_.constants(blocks_);
    model_.block_of = frame_.constants(model_.fleets * model_.years, [&](int i) {
      const int source = controls_.fleets[i / model_.years].source;
      const std::vector<int>& changes = controls_.fleets[source].changes.years;
      const auto passed =
          std::ranges::upper_bound(changes, data_.first_year + i % model_.years) - changes.begin();
      return first_block[source] +
             (controls_.fleets[source].estimated ? static_cast<int>(passed) : 0);
    });
  }

  void add_outputs() {
    model_.ssb_out = frame_.outputs({"ssb"}, times());
    model_.recruits_out = frame_.outputs({"recruits"}, times());
    model_.total_f_out = frame_.outputs({"F"}, years());
    model_.biomass_out = frame_.outputs({"biomass"}, years());
    model_.singles = {frame_.next_output(), kSingles};
    for (int i = 0; i < kSingles; ++i)
      frame_.output({std::string(kSingleNames[i]), "", i != kFReplacement});
    model_.f_out = {frame_.next_output(), model_.log_f.count};
    for (int k = 1; k <= model_.fisheries; ++k) frame_.outputs({fmt::format("f{}", k)}, years());
    model_.selectivity_out = {frame_.next_output(), model_.fleets * model_.ages};
    for (int i = 0; i < model_.fleets; ++i) {
      frame_.outputs({i < model_.fisheries ? fmt::format("selectivity_fishery{}", i + 1)
                                           : "selectivity_index" + index_number(i)},
                     numbered(data_.first_age, model_.ages));
    }
  }

  double take_data(int count) { return (data_values_ += count) - count; }

  std::array<double, kVisitFields> visit(int i, int y) {
    const Fleet& fleet = data_.fleets[i];
    const bool index = i >= model_.fisheries;
    const int year = data_.first_year + y;
    std::array<double, kVisitFields> row{1.0 * i, 1.0 * y, -1.0, -1.0};
    row[kLogQ] =
        index ? model_.catchability[i - model_.fisheries] : model_.log_f[i * model_.years + y];
    row[kFirstStep] = first_step_[i];
    row[kPredicted] = -1.0;
    const auto value = std::ranges::find(fleet.observations, year, &Observation::year);
    if (value != fleet.observations.end()) {
      row[kValue] = take_data(2);
      for (const int step : controls_.fleets[i].steps.years)
        row[kSteps] += step_position(step, fleet) <= value - fleet.observations.begin() ? 1.0 : 0.0;
      if (index)
        row[kPredicted] =
            frame_.output({"predicted_index" + index_number(i), std::to_string(year)});
    }
    const auto ages = std::ranges::find(fleet.compositions, year, &Composition::year);
    if (ages != fleet.compositions.end()) {
      row[kComposition] = take_data(index ? model_.ages : 2 * model_.ages);
      row[kSampleSize] = ages->sample_size;
    }
    return row;
  }

  void add_visits() {
    std::vector<double> table;
    model_.visit_of = frame_.constants(model_.fleets * model_.years, [&](int i) {
      const auto row = visit(i / model_.years, i % model_.years);
      if (row[kValue] < 0.0 && row[kComposition] < 0.0) return -1;
      table.insert(table.end(), row.begin(), row.end());
      return static_cast<int>(table.size()) / kVisitFields - 1;
    });
    model_.visit_table = frame_.constants(table);
  }

  const Data& data_;
  const Controls& controls_;
  FrameBuilder frame_;
  Model model_;
  double mean_catch_ = 0.0;
  int data_values_ = 0;
  std::vector<double> prior_mean_;
  std::vector<double> prior_precision_;
  std::vector<double> blocks_;
  std::vector<int> first_step_;  // by fleet
};

// Calls pair(field, datum) for each field that is among the model's data.
template <class Pair>
void pair_up(const Model& model, Data& data, const Pair& pair) {
  for (int i = 0; i < model.fleets; ++i) {
    Fleet& fleet = data.fleets[i];
    const auto datum = [&](int year, VisitField field) {
      return model.visit_index(model.visit(i, year - data.first_year), field);
    };
    const auto pair_all = [&](std::vector<double>& fields, int count, int first) {
      fields.resize(count);
      for (double& field : fields) pair(field, first++);
    };
    for (Observation& each : fleet.observations) {
      pair(each.value, datum(each.year, kValue));
      pair(each.cv, datum(each.year, kValue) + 1);
    }
    for (Composition& each : fleet.compositions) {
      pair_all(each.shares, model.ages, datum(each.year, kComposition));
      if (i < model.fisheries)
        pair_all(each.caught, model.ages, datum(each.year, kComposition) + model.ages);
    }
    if (i < model.fisheries) pair_all(fleet.effort, model.years, model.effort[i * model.years]);
  }
}

}  // namespace

std::shared_ptr<const Setup> make_setup(const Data& data, const Controls& controls,
                                        const std::string& freed) {
  return SetupBuilder(data, controls, freed).build();
}

std::vector<double> flattened(const Model& model, const Data& data) {
  std::vector<double> values(model.data_size());
  Data copy = data;
  pair_up(model, copy, [&](double field, int datum) { values[datum] = field; });
  return values;
}

Data with_values(const Model& model, Data data, std::span<const double> values) {
  pair_up(model, data, [&](double& field, int datum) { field = values[datum]; });
  return data;
}

}  // namespace gpufish::sca
