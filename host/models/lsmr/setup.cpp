#include "host/models/lsmr/setup.hpp"

#include <fmt/core.h>

#include "host/models/lsmr/curves.hpp"

namespace gpufish::lsmr {
namespace {

class SetupBuilder {
 public:
  SetupBuilder(const Tables& tables, const Settings& settings, const std::string& freed)
      : tables_(tables),
        settings_(settings),
        controls_(settings.controls),
        frame_(freed),
        gear_table_(std::size_t{kGearFields} * tables.gears()) {
    model_.gears = tables.gears();
    model_.classes = tables.classes.count;
    model_.years = tables.years;
    model_.steps_per_year = tables.steps_per_year;
    model_.first_edge = tables.classes.first_edge;
    model_.width = tables.classes.width;
    model_.f_dev_sd = controls_.f_dev_sd + 0.001;
    model_.growth = controls_.growth;

    model_.stepwise = settings.stepwise;
    model_.as_published = settings.as_published;
    model_.least_squares = controls_.tau_phase <= 0;
  }

  std::shared_ptr<const Setup> build() {
    add_effort();
    add_growth();
    add_theta();
    add_gear_scalars();
    for (int k = 0; k < model_.gears; ++k) add_selectivity(k);
    add_deviations();
    add_outputs();
    model_.gear_table = frame_.constants(gear_table_);
    model_.row_gear = frame_.constants(row_gear_);
    model_.selectivity_rows = model_.row_gear.count;
    Layout layout = frame_.finish(model_, model_.cells() * model_.series_count());
    return std::make_shared<const Setup>(model_, std::move(layout));
  }

 private:
  double& field(int gear, GearField which) { return gear_table_[gear * kGearFields + which]; }
  bool is_used(int gear) { return field(gear, kSampledSteps) > 0.0; }
  bool sampled(int gear, int step) const { return tables_.effort[tables_.visit(gear, step)] > 0.0; }
  // A new one begins after every odd year.
  int period_of(int year) const { return (tables_.first_year + year) / 2 - tables_.first_year / 2; }
  std::vector<std::string> years() const { return numbered(tables_.first_year, tables_.years); }

  void add_effort() {
    std::vector<double> effort = tables_.effort;
    std::vector<double> first_tagged(effort.size());
    for (int k = 0; k < model_.gears; ++k) {
      double total = 0.0;
      for (int t = 0; t < model_.steps(); ++t) {
        total += effort[model_.visit(k, t)];
        field(k, kSampledSteps) += sampled(k, t) ? 1.0 : 0.0;
        // A gear also tags whatever the gears before it tag.
        const double limit = k > 0 ? first_tagged[model_.visit(k - 1, t)] : model_.classes;
        int j = 0;
        while (j < limit && tables_.counts[tables_.cell(k, t, j)][kMarks] == 0.0 &&
               model_.edge(j) <= controls_.tagged_above + 1e-9)
          ++j;
        first_tagged[model_.visit(k, t)] = j;
      }
      for (int t = 0; t < model_.steps() && is_used(k); ++t)
        effort[model_.visit(k, t)] /= total / field(k, kSampledSteps);
    }
    model_.effort = frame_.constants(effort);
    model_.first_tagged = frame_.constants(first_tagged);
    model_.removed = frame_.constants(tables_.shares_removed());
    model_.period = frame_.constants(model_.years, [&](int year) { return period_of(year); });
    model_.log_length =
        frame_.constants(model_.classes, [&](int j) { return std::log(model_.length(j)); });
  }

  void add_growth() {
    const SizeTransitions& given = settings_.transitions;
    if (model_.growth != Growth::kGiven) {
      model_.matrix_of = frame_.constants(
          model_.years, [&](int year) { return std::min(year, model_.estimated_matrices() - 1); });
      return;
    }
    model_.matrix_of = frame_.constants(model_.years, [&](int year) {
      return std::clamp(tables_.first_year + year - given.first_year, 0, given.years - 1);
    });
    model_.given = frame_.constants(given.shares);
    const int n = model_.classes;
    std::vector<double> reach;
    const auto add_band = [&](int start, int stride) {
      int first = 0;
      int end = n;
      while (end > 0 && given.shares[start + (end - 1) * stride] == 0.0) --end;
      while (first < end && given.shares[start + first * stride] == 0.0) ++first;
      reach.insert(reach.end(), {1.0 * first, 1.0 * end});
    };
    for (int row = 0; row < given.years * n; ++row) {
      add_band(row * n, 1);
      add_band(row / n * n * n + row % n, n);
    }
    model_.reach = frame_.constants(reach);
  }

  void add_theta() {
    std::vector<double> priors;
    for (int i = 0; i < kThetas; ++i) {
      const ThetaControl& row = controls_.theta[i];
      const bool positive = i >= kMinf;
      // The spread of recruits' lengths is what most often differs between optima.
      constexpr std::array<double, kThetas> kScales{0.5, 0.5, 0.3, 0.1, 0.2, 0.2, 0.15, 0.5};
      const double scale = kScales[i] * (positive ? row.start : 1.0);
      frame_.parameter(
          {{"theta", std::to_string(i + 1), positive, row.lower, row.upper}, row.start, scale},
          controls_.estimates(i));
      // One that only a profile has freed has no prior.
      priors.insert(priors.end(), {controls_.estimates(i) ? static_cast<double>(row.prior) : 0.0,
                                   row.lower, row.upper, row.p1, row.p2});
    }
    model_.theta = {0, kThetas};
    model_.prior_table = frame_.constants(priors);
  }

  void add_gear_scalars() {
    model_.log_f = {frame_.next_parameter(), model_.gears};
    for (int k = 0; k < model_.gears; ++k)
      frame_.parameter({{"log_f", std::to_string(k + 1), false}, -2.3, 0.3}, is_used(k));
    model_.tau = {frame_.next_parameter(), model_.gears};
    for (int k = 0; k < model_.gears; ++k) {
      frame_.parameter(
          {{"tau", std::to_string(k + 1), true, kSmallestTau}, kSmallestTau + std::exp(1.1), 1.0},
          is_used(k) && !model_.least_squares);
    }
  }

  void add_selectivity(int k) {
    const GearControl& gear = controls_.gears[k];
    field(k, kCurve) = static_cast<double>(gear.curve);
    field(k, kFirstCurveParameter) = frame_.next_parameter();
    field(k, kFirstRow) = static_cast<double>(row_gear_.size());
    field(k, kBendWeight) = gear.bend_weight;
    field(k, kDomeWeight) = gear.dome_weight;
    field(k, kPlateau) = model_.classes;
    const Parameter pattern{
        {fmt::format("sel{}", k + 1), "", false, -kCurveBound, kCurveBound}, 0.0, 0.15};
    if (gear.curve >= Curve::kLinear) return add_nodes(k, pattern);

    const std::array starts{std::log(gear.a0), std::log(gear.b0), -4.0};
    field(k, kNodes) = gear.curve == Curve::kLogistic ? 2 : 3;
    row_gear_.push_back(k);
    for (int i = 0; i < field(k, kNodes); ++i) {
      Parameter parameter = pattern;
      parameter.index = std::to_string(i + 1);
      parameter.start = starts[i];
      if (i == 2) parameter.scale = 0.5;
      frame_.parameter(parameter, gear.phase > 0 && is_used(k));
    }
  }

  void add_nodes(int k, Parameter pattern) {
    const GearControl& gear = controls_.gears[k];
    const bool by_period = gear.curve == Curve::kSplineByPeriod;
    // The original spaces linear nodes as if classes were 1 cm wide, and has no last segment.
    const bool quirk = gear.curve == Curve::kLinear && model_.as_published;
    const double stretch = quirk ? model_.width : 1.0;
    if (quirk) {
      const double last = (gear.nodes - 2.0) * (model_.classes - 1) / (gear.nodes - 1) / stretch;
      field(k, kPlateau) = std::min<double>(model_.classes, std::floor(last + 1e-9) + 1.0);
    }
    field(k, kNodes) = gear.nodes;
    field(k, kBasis) = frame_
                           .constants(gear.curve == Curve::kLinear
                                          ? linear_weights(model_.classes, gear.nodes, stretch)
                                          : spline_weights(model_.classes, gear.nodes))
                           .first;
    pattern.scale = 0.5;
    for (int row = 0; row < (by_period ? model_.years / 2 + 1 : 1); ++row) {
      bool used = false;
      for (int t = 0; t < model_.steps(); ++t)
        used =
            used || (sampled(k, t) && (!by_period || period_of(t / model_.steps_per_year) == row));
      row_gear_.push_back(k);
      // Nothing sees the mean of a period's row, so pinning it changes no result.
      frame_.centre(frame_.parameters(pattern, numbered(1 + row * gear.nodes, gear.nodes),
                                      gear.phase > 0 && used),
                    !by_period);
    }
  }

  Slice add_centred(std::string name, const std::vector<std::string>& indices, double bound,
                    double scale, bool reported) {
    const Slice vector =
        frame_.parameters({{std::move(name), "", false, -bound, bound}, 0.0, scale}, indices, true);
    frame_.centre(vector, reported);
    return vector;
  }

  void add_deviations() {
    model_.init_dev = add_centred("init_dev", numbered(1, model_.classes), 15, 0.3, false);
    model_.rec_dev =
        add_centred("rec_dev", numbered(tables_.first_year + 1, model_.years - 1), 15, 0.3, false);
    model_.linf_dev = add_centred(
        "linf_dev",
        numbered(tables_.first_year, model_.growth == Growth::kYearlyLinf ? model_.years - 1 : 0),
        5, 0.05, false);
    std::vector<double> places;
    for (int k = 0; k < model_.gears; ++k) {
      std::vector<std::string> times;
      for (int t = 0; t < model_.steps(); ++t) {
        places.push_back(sampled(k, t) ? frame_.next_parameter() + static_cast<int>(times.size())
                                       : -1);
        if (sampled(k, t)) times.push_back(tables_.time_of(t));
      }
      add_centred(fmt::format("f_dev{}", k + 1), times, 7, std::min(0.2, model_.f_dev_sd), true);
    }
    model_.f_dev_of = frame_.constants(places);
  }

  Slice add_by_gear(std::string_view name, const std::vector<std::string>& indices) {
    const int first = frame_.next_output();
    for (int k = 1; k <= model_.gears; ++k) frame_.outputs({fmt::format("{}{}", name, k)}, indices);
    return {first, frame_.next_output() - first};
  }

  void add_outputs() {
    model_.totals = {0, kTotals * model_.years};
    for (const std::string_view name : kTotalNames) frame_.outputs({std::string(name)}, years());
    model_.recruits = frame_.outputs({"recruits"}, years());
    std::vector<std::string> times(model_.steps());
    for (int t = 0; t < model_.steps(); ++t) times[t] = tables_.time_of(t);
    model_.f_out = add_by_gear("f", times);
    model_.selectivity_out = add_by_gear("selectivity", numbered(1, model_.classes));
    model_.recruit_size_out =
        frame_.outputs({"recruit_size", "", true, 0.0, 1.0}, numbered(1, model_.classes));
    model_.mortality_out = frame_.outputs({"m"}, numbered(1, model_.classes));
    model_.log_tau_out = frame_.outputs({"log_tau", "", false}, numbered(1, model_.gears));
    model_.rates_out = {frame_.next_output(), 3};
    for (const auto& [name, which] : {std::pair{"Minf", kMinf}, {"Linf", kLinf}, {"kappa", kKappa}})
      frame_.output({name, "", true, controls_.theta[which].lower, controls_.theta[which].upper});
  }

  const Tables& tables_;
  const Settings& settings_;
  const Controls& controls_;
  FrameBuilder frame_;
  Model model_;
  std::vector<double> gear_table_;
  std::vector<double> row_gear_;
};

}  // namespace

std::shared_ptr<const Setup> make_setup(const Tables& tables, const Settings& settings,
                                        const std::string& freed) {
  return SetupBuilder(tables, settings, freed).build();
}

}  // namespace gpufish::lsmr
