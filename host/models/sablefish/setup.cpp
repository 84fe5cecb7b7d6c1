#include "host/models/sablefish/setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/models/ageing_error.hpp"

namespace gpufish::sablefish {
namespace {

class SetupBuilder {
 public:
  SetupBuilder(const Data& data, const Settings& settings)
      : data_(data), controls_(settings.controls), frame_(settings.freed) {
    model_.sexes = data.sexes;
    model_.ages = data.ages;
    model_.first_age = data.first_age;
    model_.years = data.years();
    model_.as_published = settings.as_published;
    model_.spawning_time = data.time_of(kSpawning);
    model_.sigma_catch = controls_.sigma_catch;
    model_.sigma_r = controls_.sigma_r;
    model_.sigma_1 = controls_.sigma_1;
    for (int sex = 0; sex < data.sexes; ++sex) {
      model_.mortality[sex] = controls_.mortality[sex];
      const double slope = controls_.slope[sex];
      model_.steepness[sex] = settings.as_published && data.sexes == 2 ? std::exp(slope) : slope;
    }
  }

  std::shared_ptr<const Setup> build() {
    add_biology();
    add_parameters();
    add_outputs();
    model_.catches = {0, model_.sexes * model_.years};
    add_series();
    add_samples();
    Layout layout = frame_.finish(model_, model_.compositions[model_.compositions.count]);
    return std::make_shared<const Setup>(model_, std::move(layout));
  }

 private:
  std::vector<std::string> years() const { return numbered(data_.first_year, model_.years); }
  static std::vector<std::string> levels() {
    std::vector<std::string> names(kLevels);
    for (int i = 0; i < kLevels; ++i) names[i] = std::to_string(std::lround(100 * share_at(i)));
    return names;
  }

  double weight(Fleet fleet, int sex, int a) const {
    return (model_.sexes == 1 ? data_.combined_weights[fleet] : data_.weights[fleet][sex])[a];
  }
  double surveyed(int sex, int a) const {
    const BySex& shares = data_.survey_selectivity;
    return model_.sexes == 1 ? 0.5 * (shares[0][a] + shares[1][a]) : shares[sex][a];
  }
  double series_weight(int series, int sex, int a) const {
    // Mark-recapture estimates are of single fish, in their month.
    const auto counted = [&](Month month) {
      return 1000.0 * std::exp(-controls_.mortality[sex] * data_.time_of(month));
    };
    if (series == kMrFishery) return counted(model_.sexes == 1 ? kMidFishing : kFishing);
    if (series == kCpueFishery) return weight(kFishery, sex, a);
    return surveyed(sex, a) * (series == kMrSurvey ? counted(kSurveying) : 1.0);
  }

  void add_biology() {
    const int ages = model_.ages;
    const int both = model_.sexes * ages;
    model_.survey_selectivity =
        frame_.constants(both, [&](int i) { return surveyed(i / ages, i % ages); });
    model_.fishery_weight =
        frame_.constants(both, [&](int i) { return weight(kFishery, i / ages, i % ages); });
    model_.survey_weight =
        frame_.constants(both, [&](int i) { return weight(kSurvey, i / ages, i % ages); });
    model_.fecundity = frame_.constants(ages, [&](int a) {
      return data_.maturity[a] * weight(kSurvey, 0, a) * 0.5 * model_.sexes;
    });
    std::vector<double> by_read_age(data_.ageing.size());
    for (int i = 0; i < ages * ages; ++i) by_read_age[i] = data_.ageing[i % ages * ages + i / ages];
    model_.ageing = frame_.constants(with_bands(by_read_age, ages));
    model_.series_weight = frame_.constants(
        kSeries * both, [&](int i) { return series_weight(i / both, i % both / ages, i % ages); });
  }

  // The agency reaches a sensible q in an early phase. Here it starts where the series is level
  // with the fish that mark-recapture finds.
  double catchability_start(int series, const LeadingControl& row) const {
    const auto mean = [&](int which) {
      double sum = 0.0;
      for (const Observation& each : data_.series[which]) sum += each.value;
      return sum / static_cast<double>(data_.series[which].size());
    };
    const double each = series == kCpueFishery ? weight(kFishery, 0, model_.ages / 4) : 1.0;
    const double start = std::log(1000.0 * mean(series) / (each * mean(kMrFishery)));
    return row.estimated && start > row.lower && start < row.upper ? start : row.start;
  }

  void add_parameters() {
    for (int i = 0; i < kLeading; ++i) {
      const LeadingControl& row = controls_.leading[i];
      Parameter parameter{
          {std::string(kLeadingNames[i]), "", false, row.lower, row.upper}, row.start, 0.3};
      bool has_data = i < kLqFishery;
      for (int series = 0; series < kSeries; ++series) {
        if (Model::catchability_of(series) != i || data_.series[series].empty()) continue;
        has_data = true;
        parameter.start = catchability_start(series, row);
      }
      frame_.parameter(parameter, row.estimated && has_data);
    }
    const auto deviations = [](std::string name, double scale) {
      return Parameter{{std::move(name), "", false, -5.0, 5.0}, 0.0, scale};
    };
    // Optima differ in which of the cohorts around the first year was very large, so those have
    // the widest jitter.
    const auto cohorts = [&](const char* name, int first, int count, bool estimated) {
      const Slice slice{frame_.next_parameter(), count};
      for (int i = 0; i < count; ++i) {
        Parameter parameter = deviations(name, i < 4 ? 1.2 : 0.4);
        parameter.index = std::to_string(first + i);
        frame_.parameter(parameter, estimated);
      }
      return slice;
    };
    model_.init_dev = cohorts("init_dev", 2, model_.ages - 1, controls_.first_year);
    model_.rec_dev = cohorts("rec_dev", data_.first_year, model_.years, controls_.recruits);
    model_.f_dev = {frame_.next_parameter(), model_.sexes * model_.years};
    for (int sex = 0; sex < model_.sexes; ++sex)
      frame_.centre(frame_.parameters(deviations("F_dev" + data_.suffix(sex), 0.2), years(),
                                      controls_.fishing),
                    true);

    // The agency's draws from the covariance do not change selectivity, and so neither the rates.
    const InDraws drawn = model_.as_published ? InDraws::kHeld : InDraws::kUnbounded;
    const double lowest = model_.sexes - 1.0;
    model_.ln_a50 = {frame_.next_parameter(), model_.sexes};
    for (int sex = 0; sex < model_.sexes; ++sex) {
      frame_.parameter({{"ln_a50" + data_.suffix(sex), "", false, lowest, 3.0},
                        0.5 * (lowest + 3.0),
                        0.2,
                        false,
                        drawn},
                       controls_.first_year);
    }
    if (!model_.as_published) return;
    model_.f_spr = frame_.parameters({{"F_spr", "", true, 0.01, 1.0}, 0.1, 0.03, false, drawn},
                                     levels(), true);
  }

  void add_outputs() {
    model_.singles = {0, kSingles};
    for (const char* name : {"ABC", "OFL", "F50", "B40"}) frame_.output({name});
    if (!model_.as_published) model_.f_spr_out = frame_.outputs({"F_spr"}, levels());
    model_.abundance_out = frame_.outputs({"abundance"}, years());
    model_.biomass_out = frame_.outputs({"biomass"}, years());
    model_.spawning_out = frame_.outputs({"spawning_biomass"}, years());
    model_.recruits_out = frame_.outputs({"recruits"}, years());
    model_.f_out = {frame_.next_output(), model_.sexes * model_.years};
    for (int sex = 0; sex < model_.sexes; ++sex) frame_.outputs({"F" + data_.suffix(sex)}, years());
    model_.selectivity_out = {frame_.next_output(), model_.sexes * model_.ages};
    for (int sex = 0; sex < model_.sexes; ++sex) {
      frame_.outputs({"selectivity" + data_.suffix(sex), "", true, 0.0, 1.0},
                     numbered(data_.first_age, model_.ages));
    }
  }

  void add_series() {
    std::vector<double> places(std::size_t{kSeries} * model_.years, -1.0);
    std::vector<double> variances;
    std::vector<double> log_sds;
    const int first_output = frame_.next_output();
    for (int series = 0; series < kSeries; ++series) {
      const double tiny = series >= kCpue1 ? kTiny : 0.0;
      for (const Observation& each : data_.series[series]) {
        places[series * model_.years + each.year - data_.first_year] =
            static_cast<double>(variances.size());
        variances.push_back(model_.inflation() * (each.variance + 0.5 * tiny));
        log_sds.push_back(std::log(std::sqrt(each.variance) + tiny));
        frame_.output({fmt::format("pred_{}", kSeriesNames[series]), std::to_string(each.year)});
      }
    }
    model_.observation_of = frame_.constants(places);
    model_.variance = frame_.constants(variances);
    model_.log_sd = frame_.constants(log_sds);
    model_.observed = {model_.catches.count, model_.variance.count};
    model_.predicted_out = {first_output, model_.variance.count};
  }

  void add_samples() {
    std::vector<double> places(std::size_t{kFleets} * model_.sexes * model_.years, -1.0);
    std::vector<double> table;
    int count = 0;
    for (int set = 0; set < kFleets * model_.sexes; ++set) {
      const int fleet = set / model_.sexes;
      const int sex = set % model_.sexes;
      for (const Sample& sample : data_.samples[fleet][sex]) {
        const int y = sample.year - data_.first_year;
        places[set * model_.years + y] = count++;
        table.insert(table.end(), {1.0 * fleet, 1.0 * sex, 1.0 * y, sample.size});
      }
    }
    model_.sample_of = frame_.constants(places);
    model_.sample_table = frame_.constants(table);
    model_.compositions = {model_.observed[model_.observed.count], count * model_.ages};
  }

  const Data& data_;
  const Controls& controls_;
  FrameBuilder frame_;
  Model model_;
};

template <class Visit>
void for_each_datum(Data& data, const Visit& visit) {
  for (auto& catches : data.catches) std::ranges::for_each(catches, visit);
  for (auto& series : data.series) std::ranges::for_each(series, visit, &Observation::value);
  for (auto& fleet : data.samples) {
    for (auto& samples : fleet) {
      for (Sample& sample : samples) std::ranges::for_each(sample.shares, visit);
    }
  }
}

}  // namespace

std::shared_ptr<const Setup> make_setup(const Data& data, const Settings& settings) {
  return SetupBuilder(data, settings).build();
}

std::vector<double> flattened(Data data) {
  std::vector<double> values;
  for_each_datum(data, [&](double field) { values.push_back(field); });
  return values;
}

Data with_values(Data data, std::span<const double> values) {
  auto value = values.begin();
  for_each_datum(data, [&](double& field) { field = *value++; });
  return data;
}

}  // namespace gpufish::sablefish
