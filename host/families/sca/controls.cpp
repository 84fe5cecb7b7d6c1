#include "host/families/sca/controls.hpp"

#include <cmath>

#include <fmt/format.h>

#include <array>
#include <span>

#include "host/families/sca/layout.hpp"
#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"
#include "models/sca/lengths.hpp"

namespace gpufish::sca {
namespace {

constexpr int kAnyPhase = 1000;

class ControlReader {
 public:
  ControlReader(const TextFile& file, const Data& data, std::vector<std::string>& warnings)
      : in_(file), data_(data), warnings_(warnings), controls_{file.name} {
    controls_.fleets.resize(data.fleets.size());
  }

  Controls read() {
    in_.word("the data file's name");
    in_.word("the model's name");
    read_map();
    read_recruitment();
    read_growth();
    read_mortality();
    read_catchability();
    in_.number("the catch CV of early phases");
    controls_.projection_years = std::max(0, in_.integer("the projection years", -999, 999));
    for (int i = 0; i < data_.fleet_count(); ++i) read_selectivity(i);
    in_.mark(kEndMark);
    return std::move(controls_);
  }

 private:
  void warn(const std::string& message) {
    warnings_.push_back(place_name(in_.file(), in_.line()) + ": " + message);
  }
  std::string of(int fleet, std::string_view what) const {
    return fmt::format("{}'s {}", printable(data_.fleets[fleet].name), what);
  }
  int count(const std::string& what) {
    return std::max(0, in_.integer("the number of " + what, -999, 999));
  }
  bool phase(const std::string& what) {
    return in_.integer("the phase of " + what, -kAnyPhase, kAnyPhase) > 0;
  }
  std::vector<int> phases(const std::string& what) {
    return in_.integers("the phases of " + what, data_.indices(), -kAnyPhase, kAnyPhase);
  }

  Guess guess(const std::string& name) {
    const std::vector<double> row = in_.row("the value, CV and phase of " + name, 3);
    return {row[0], row[1], row[2] > 0.0};
  }
  // The bounds apply where it is estimated.
  Guess checked(const std::string& name, const Guess& guess, double lowest, double highest) const {
    if (guess.value <= 0.0) in_.refuse("{} must be above 0, not {}", name, guess.value);
    if (guess.estimated && guess.cv <= 0.0) in_.refuse("{} needs a CV above 0", name);
    if (guess.estimated && (guess.value < lowest || guess.value > highest))
      in_.refuse("{} starts at {}, outside its bounds of {} to {}", name, guess.value, lowest,
                 highest);
    return guess;
  }

  void read_map() {
    const int fleets = data_.fleet_count();
    const std::vector<int> kinds =
        in_.integers("the selectivity map's kinds", fleets, 1, limits::kFleets);
    // AMAK reads a kind only for an index.
    for (int i = data_.fisheries; i < fleets; ++i) {
      if (kinds[i] > 2)
        in_.refuse("the selectivity map's kinds: {} is not between 1 and 2", kinds[i]);
    }
    const std::vector<int> numbers =
        in_.integers("the selectivity map's numbers", fleets, 1, limits::kFleets);
    for (int i = 0; i < fleets; ++i) {
      const bool index = i >= data_.fisheries && kinds[i] == 2;
      if (numbers[i] > (index ? data_.indices() : data_.fisheries))
        in_.refuse("{} is that of {} {}, which the data lack", of(i, "selectivity"),
                   index ? "index" : "fishery", numbers[i]);
      controls_.fleets[i].source = numbers[i] - 1 + (index ? data_.fisheries : 0);
    }
    for (int i = 0; i < fleets; ++i) {
      // AMAK copies in the order of the fleets, so only an earlier fleet passes on what it
      // borrowed.
      int& source = controls_.fleets[i].source;
      if (source < i) source = controls_.fleets[source].source;
    }
  }

  void read_down_weighting() {
    const std::vector<double> row = in_.row("the down-weighting's switch, factor and size", 3);
    if (row[0] != 1.0) return;
    if (row[1] <= 0.0 || row[2] < 0.0)
      in_.refuse("down-weighting needs a factor above 0, and a sample size of at least 0");
    controls_.down_weighting = {row[1], row[2]};
  }

  void read_recruitment() {
    controls_.curve = static_cast<Curve>(in_.integer("the stock-recruit type", 1, 4));
    controls_.ageing_error = in_.integer("the ageing-error switch", 0, 1) == 1;
    controls_.words_at_peel = in_.remaining();
    controls_.peel = in_.integer("the peel", 0, data_.years() - 2);
    if (data_.edition.long_layout) read_down_weighting();
    controls_.steepness = checked("steepness", guess("steepness"), 0.21, 0.9999);
    const double h = controls_.steepness.value;
    if (h <= 0.2) in_.refuse("steepness must be above 0.2, not {}", h);
    if (controls_.curve == Curve::kRicker ? h >= 1.0
                                          : controls_.curve == Curve::kBevertonHolt && h > 1.0)
      in_.refuse("steepness is {}, which is too high for this stock-recruit type", h);
    controls_.sigma_r = checked("sigmaR", guess("sigmaR"), 0.0, TokenReader::kAny);
    const std::vector<int> years =
        in_.integers("the stock-recruit years", 2, data_.first_year - data_.ages, data_.last_year);
    if (years[0] < data_.first_cohort()) {
      in_.refuse(
          "the stock-recruit years begin in {}, before the first recruits of edition {}; "
          "try --edition 2020",
          years[0], data_.edition.year);
    }
    controls_.curve_first = years[0];
    controls_.curve_last = years[1];
    controls_.curve_line = in_.line();
    controls_.words_at_curve_last = in_.remaining() + 1;
  }

  void read_growth() {
    std::array<Real, kGrowthValues> values;
    for (int i = 0; i < kGrowthValues; ++i) {
      const Guess& given = controls_.growth[i] = guess(kGrowthNames[i]);
      if (given.estimated || data_.has_lengths())
        checked(kGrowthNames[i], given, 0.0, TokenReader::kAny);
      values[i] = given.value;
    }
    if (!data_.has_lengths()) return;
    const Array<> chances = length_chances(data_, values);
    const auto inside = [&](int a) { return sum(chances.row(a)).value(); };
    const std::vector<double> shares = tabulated(data_.ages, inside);
    const auto least = std::ranges::min_element(shares);
    if (*least > 0.0 && std::ranges::max(shares) > 0.01) return;
    in_.refuse(
        "with this growth no fish of age {} lies in the length bins, {} to {}; are both in "
        "one unit?",
        data_.first_age + (least - shares.begin()), data_.length_bins.front(),
        data_.length_bins.back());
  }

  void read_mortality_by_age() {
    MortalityByAge& by_age = controls_.mortality_by_age;
    const int given = count("age-specific values of M");
    for (const int each : in_.integers("the age classes of M", given, -999, 999)) {
      if (each <= (by_age.classes.empty() ? 0 : by_age.classes.back() + 1) || each > data_.ages) {
        warn(
            fmt::format("the age classes of M must rise within 1 to {}. As in AMAK, {} and all "
                        "that follow it have no effect",
                        data_.ages, each));
        break;
      }
      by_age.classes.push_back(each - 1);
    }
    by_age.values = in_.positives("the age-specific values of M", given);
    by_age.values.resize(by_age.classes.size());
    const int line = in_.line();
    by_age.estimated = phase("age-specific M") && !by_age.classes.empty();
    if (!by_age.estimated) return;
    if (controls_.mortality.cv <= 0.0) in_.refuse("estimating M by age needs a CV of M above 0");
    for (const double value : by_age.values) {
      if (std::abs(std::log(value / controls_.mortality.value)) > 3.0)
        refuse_at(in_.file(), line, "M by age starts at {}, over 20 times from M itself", value);
    }
  }

  void read_mortality() {
    controls_.mortality = checked("M", guess("M"), 0.02, 4.8);
    read_mortality_by_age();
    const bool varies = phase("time-varying M");
    const int steps = count("steps in M");
    if (varies) {
      controls_.mortality_steps = {
          in_.rising("the years of steps in M", steps, data_.first_year + 1, data_.last_year),
          in_.positives("the sigmas of steps in M", steps), in_.line()};
    } else {
      in_.numbers("steps in M", 2 * steps);
    }
  }

  // Three rows, with a column for each index.
  void read_guesses(const std::string& name, Guess FleetControl::*field) {
    const std::vector<double> values = in_.positives("the values of " + name, data_.indices());
    const std::vector<double> cvs = in_.row("the CVs of " + name, data_.indices());
    const std::vector<int> own_phases = phases(name);
    for (int i = 0; i < data_.indices(); ++i) {
      controls_.fleets[data_.fisheries + i].*field =
          checked(of(data_.fisheries + i, name), {values[i], cvs[i], own_phases[i] > 0}, 0.0,
                  TokenReader::kAny);
    }
  }

  void check_steps(int i) const {
    const Fleet& index = data_.fleets[i];
    for (const int year : controls_.fleets[i].steps.years) {
      const int position = step_position(year, index);
      if (position >= 1 && position < std::ssize(index.observations)) continue;
      in_.refuse("{} in {} falls on observation {}, but must fall on 2 to {}", of(i, "step in q"),
                 year, position + 1, index.observations.size());
    }
  }

  void read_catchability() {
    const int n = data_.indices();
    const std::span<FleetControl> indices = std::span(controls_.fleets).last(n);
    read_guesses("q", &FleetControl::q);
    read_guesses("the power of q", &FleetControl::power);
    const std::vector<int> step_phases = phases("steps in q");
    const std::vector<int> steps = in_.integers("the counts of steps in q", n, -999, data_.years());
    for (int i = 0; i < n; ++i) {
      indices[i].steps_estimated = step_phases[i] > 0;
      indices[i].steps = {
          in_.rising(of(data_.fisheries + i, "years of steps in q"), steps[i], 0, 9999),
          {},
          in_.line()};
      check_steps(data_.fisheries + i);
    }
    for (int i = 0; i < n; ++i)
      indices[i].steps.sds =
          in_.positives(of(data_.fisheries + i, "sigmas of steps in q"), steps[i]);
    const int oldest = data_.first_age + data_.ages - 1;
    const auto first = in_.integers("the first reference ages", n, data_.first_age, oldest);
    const auto last = in_.integers("the last reference ages", n, data_.first_age, oldest);
    for (int i = 0; i < n; ++i) {
      if (first[i] > last[i])
        in_.refuse("{} end before they begin", of(data_.fisheries + i, "reference ages"));
      indices[i].first_reference = first[i];
      indices[i].last_reference = last[i];
    }
  }

  Changes read_changes(int i) {
    const int changes = count(of(i, "changes in selectivity"));
    Changes result{
        in_.rising(of(i, "change years"), changes, data_.first_year, 9999), {}, in_.line()};
    result.sds = in_.positives(of(i, "change sigmas"), changes);
    return result;
  }

  void read_coefficients(int i) {
    FleetControl& fleet = controls_.fleets[i];
    const std::vector<double> row = in_.row(of(i, "coefficients, phase and two sigmas"), 4);
    if (row[0] < 1 || row[0] > data_.ages || row[0] != std::floor(row[0]))
      in_.refuse("{} must be 1 to {}, not {}", of(i, "coefficients"), data_.ages, row[0]);
    fleet.coefficients = static_cast<int>(row[0]);
    set_estimated(i, row[1] > 0.0);
    fleet.bend_sd = row[2];
    fleet.dome_sd = row[3];
    if (fleet.estimated && std::min(row[2], row[3]) <= 0.0)
      in_.refuse("{} must be above 0", of(i, "curvature and dome sigmas"));
    fleet.changes = read_changes(i);
    fleet.given = in_.row(of(i, "input selectivities"), data_.ages, 0.0);
    if (!fleet.estimated && !data_.is_index(i) && controls_.lends_selectivity(i)) {
      warn(of(i,
              "selectivity is fixed at its input values in every year, scaled to a mean of 1. "
              "AMAK would leave it flat until its first change, so its results differ"));
    }
  }

  void set_estimated(int i, bool estimated) {
    controls_.fleets[i].estimated = estimated;
    if (estimated && controls_.fleets[i].source != i)
      in_.refuse("{}, which it borrows, cannot be estimated", of(i, "selectivity"));
  }

  void read_curve(int i) {
    FleetControl& fleet = controls_.fleets[i];
    const bool is_used = controls_.lends_selectivity(i);
    fleet.coefficients = data_.ages - (data_.is_index(i) ? 0 : 1);
    if (fleet.shape == Shape::kDoubleLogistic) {
      if (is_used && data_.is_index(i) && data_.edition.long_layout)
        in_.refuse("{} is a double logistic, which AMAK's long layout never computes for an index",
                   of(i, "selectivity"));
      fleet.coefficients = in_.integer(of(i, "ages on the curve"), 1, data_.ages);
    }
    set_estimated(i, phase(of(i, "selectivity")));
    fleet.changes = read_changes(i);
    const std::vector<std::string> names = curve_parameter_names(fleet.shape, data_.edition);
    for (const std::string& name : names) {
      const bool is_log = name.starts_with("log_");
      const std::string what = of(i, name.substr(is_log ? 4 : 0));
      if (name == "a50" && data_.is_index(i) && fleet.estimated) {
        fleet.given.push_back(in_.number(what, 0.0, data_.ages));
      } else {
        fleet.given.push_back(is_log && is_used ? in_.positive(what) : in_.number(what));
      }
    }
  }

  void read_selectivity(int i) {
    const auto shape = static_cast<Shape>(in_.integer(of(i, "selectivity type"), 1, 4));
    controls_.fleets[i].shape = shape;
    if (shape == Shape::kByAge) {
      read_coefficients(i);
    } else if (shape != Shape::kSpline) {
      read_curve(i);
    } else if (controls_.lends_selectivity(i)) {
      in_.refuse("{} is 4, a spline, which AMAK never computes", of(i, "selectivity type"));
    }
  }

  TokenReader in_;
  const Data& data_;
  std::vector<std::string>& warnings_;
  Controls controls_;
};

}  // namespace

Controls read_controls(const TextFile& file, const Data& data, std::vector<std::string>& warnings) {
  return ControlReader(file, data, warnings).read();
}

}  // namespace gpufish::sca
