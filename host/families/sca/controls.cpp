#include "host/families/sca/controls.hpp"

#include <cmath>

#include <fmt/core.h>

#include <array>
#include <span>

#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::sca {
namespace {

constexpr int kEndMark = 123456789;
constexpr int kAnyPhase = 1000;

class ControlReader {
 public:
  // A trial reading skips the three fields of a later AMAK, and passes over what the model lacks.
  ControlReader(const TextFile& file, const Data& data, bool trial)
      : in_(file), data_(data), trial_(trial), controls_{file.name} {
    controls_.fleets.resize(data.fleets.size());
  }

  Controls read() {
    in_.word("the data file's name");
    in_.word("the model's name");
    read_map();
    read_recruitment();
    read_growth_and_mortality();
    read_catchability();
    in_.number("the catch CV of early phases");
    controls_.projection_years = std::max(0, in_.integer("the projection years", -999, 999));
    for (int i = 0; i < data_.fleet_count(); ++i) read_selectivity(i);
    in_.mark(kEndMark);
    for (FleetControl& fleet : controls_.fleets) {
      // AMAK copies in the order of the fleets, so only an earlier fleet passes on what it
      // borrowed.
      if (&controls_.fleets[fleet.source] < &fleet)
        fleet.source = controls_.fleets[fleet.source].source;
    }
    return std::move(controls_);
  }

 private:
  void unsupported_if(bool asked, std::string_view option) const {
    if (asked && !trial_) in_.refuse("{} is not supported", option);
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
    const std::vector<int> kinds = in_.integers("the selectivity map's kinds", fleets, 1, 2);
    const std::vector<int> numbers =
        in_.integers("the selectivity map's numbers", fleets, 1, limits::kFleets);
    for (int i = 0; i < fleets; ++i) {
      const bool index = i >= data_.fisheries && kinds[i] == 2;
      if (numbers[i] > (index ? data_.indices() : data_.fisheries))
        in_.refuse("{} is that of {} {}, which the data lack", of(i, "selectivity"),
                   index ? "index" : "fishery", numbers[i]);
      controls_.fleets[i].source = numbers[i] - 1 + (index ? data_.fisheries : 0);
    }
  }

  void read_recruitment() {
    constexpr std::array kCurves{"Ricker", "", "mean recruitment", "old Ricker"};
    const int type = in_.integer("the stock-recruit type", 1, 4);
    unsupported_if(type != 2, fmt::format("stock-recruit type {} ({})", type, kCurves[type - 1]));
    controls_.ageing_error = in_.integer("the ageing-error switch", 0, 1) == 1;
    controls_.peel = in_.integer("the peel", 0, data_.years() - 2);
    if (trial_) in_.numbers("the survey weights", 3);
    controls_.steepness = checked("steepness", guess("steepness"), 0.21, 0.9999);
    if (controls_.steepness.value <= 0.2 || controls_.steepness.value > 1.0)
      in_.refuse("steepness must be above 0.2, and at most 1");
    controls_.sigma_r = checked("sigmaR", guess("sigmaR"), 0.0, TokenReader::kAny);
    const std::vector<int> years =
        in_.integers("the stock-recruit years", 2, data_.first_cohort(), data_.last_year);
    controls_.curve_first = years[0];
    controls_.curve_last = years[1];
    controls_.curve_line = in_.line();
  }

  void read_growth_and_mortality() {
    for (const std::string name : {"Linf", "k", "the first length", "the length CV"})
      unsupported_if(guess(name).estimated, "estimating growth (" + name + ")");
    controls_.mortality = checked("M", guess("M"), 0.02, 4.8);
    const int ages = count("age-specific values of M");
    unsupported_if(ages > 0, "age-specific M");
    in_.numbers("age-specific M", 2 * ages);
    phase("age-specific M");
    const bool varies = phase("time-varying M");
    const int steps = count("steps in M");
    unsupported_if(varies && steps > 0, "time-varying M");
    in_.numbers("steps in M", 2 * steps);
  }

  void read_catchability() {
    const int n = data_.indices();
    const std::span<FleetControl> indices = std::span(controls_.fleets).last(n);
    const std::vector<double> values = in_.positives("the values of q", n);
    const std::vector<double> cvs = in_.row("the CVs of q", n);
    const std::vector<int> q_phases = phases("q");
    for (int i = 0; i < n; ++i) {
      indices[i].q = checked(of(data_.fisheries + i, "q"), {values[i], cvs[i], q_phases[i] > 0},
                             0.0, TokenReader::kAny);
    }
    for (const double power : in_.row("the powers of q", n))
      unsupported_if(power != 1.0, "a catchability power other than 1");
    in_.row("the CVs of the powers of q", n);
    for (const int each : phases("the powers of q"))
      unsupported_if(each > 0, "estimating the catchability power");

    const std::vector<int> step_phases = phases("steps in q");
    const std::vector<int> steps = in_.integers("the counts of steps in q", n, -999, data_.years());
    for (int i = 0; i < n; ++i) {
      indices[i].steps_estimated = step_phases[i] > 0;
      indices[i].steps = {
          in_.rising(of(data_.fisheries + i, "years of steps in q"), steps[i], 0, 9999),
          {},
          in_.line()};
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

  void pass_selectivity(int i, int type) {
    constexpr std::array kCurves{"logistic", "double logistic", "spline"};
    unsupported_if(true, of(i, fmt::format("selectivity type {} ({})", type, kCurves[type - 2])));
    if (type == 4) return;
    in_.numbers("the curve's settings", type - 1);
    read_changes(i);
    in_.numbers("the curve's starts", type);
  }

  void read_selectivity(int i) {
    const int type = in_.integer(of(i, "selectivity type"), 1, 4);
    if (type != 1) return pass_selectivity(i, type);
    FleetControl& fleet = controls_.fleets[i];
    const std::vector<double> row = in_.row(of(i, "coefficients, phase and two sigmas"), 4);
    if (row[0] < 1 || row[0] > data_.ages || row[0] != std::floor(row[0]))
      in_.refuse("{} must be 1 to {}, not {}", of(i, "coefficients"), data_.ages, row[0]);
    fleet.coefficients = static_cast<int>(row[0]);
    fleet.estimated = row[1] > 0.0;
    fleet.bend_sd = row[2];
    fleet.dome_sd = row[3];
    if (fleet.estimated && std::min(row[2], row[3]) <= 0.0)
      in_.refuse("{} must be above 0", of(i, "curvature and dome sigmas"));
    unsupported_if(fleet.estimated && fleet.source != i,
                   "estimating " + of(i, "selectivity, which it borrows,"));
    unsupported_if(!fleet.estimated && fleet.source == i && i < data_.fisheries,
                   "fixing " + of(i, "own selectivity, as it is a fishery,"));
    fleet.changes = read_changes(i);
    fleet.given = in_.row(of(i, "input selectivities"), data_.ages, 0.0);
  }

  TokenReader in_;
  const Data& data_;
  bool trial_;
  Controls controls_;
};

bool is_later_variant(const TextFile& file, const Data& data) {
  try {
    ControlReader(file.silent(), data, true).read();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Controls Controls::peeled(int years, const Data& data) const {
  Controls part = *this;
  part.curve_last -= years;
  if (part.curve_last < curve_first) {
    refuse_at(file, curve_line, "the stock-recruit years run from {} back to {}{}", curve_first,
              part.curve_last, years > 0 ? fmt::format(", after a peel of {}", years) : "");
  }
  for (int i = 0; i < data.fleet_count(); ++i) {
    FleetControl& fleet = part.fleets[i];
    const std::string name = printable(data.fleets[i].name);
    if (i < data.fisheries)
      std::erase_if(fleet.changes.years, [&](int year) { return year >= data.last_year; });
    for (const Changes* changes : {&fleet.changes, &fleet.steps}) {
      if (years == 0 || changes->years.empty() || changes->years.back() < data.last_year) continue;
      refuse_at(file, changes->line, "{} changes in {}, so the data cannot be peeled back to {}",
                name, changes->years.back(), data.last_year);
    }
    for (const int year : fleet.steps.years) {
      const int position = step_position(year, data.fleets[i]);
      if (position >= 1 && position < std::ssize(data.fleets[i].observations)) continue;
      refuse_at(file, fleet.steps.line,
                "{}'s step in q in {} falls on observation {}, but must fall on 2 to {}", name,
                year, position + 1, data.fleets[i].observations.size());
    }
  }
  return part;
}

Controls read_controls(const TextFile& file, const Data& data) {
  try {
    return ControlReader(file, data, false).read();
  } catch (const InputError&) {
    if (!is_later_variant(file, data)) throw;
    refuse_at(file.name, 0,
              "three more fields follow the peel, as in AMAK's survey down-weighting variant, "
              "which has another recruitment model and is not supported");
  }
}

}  // namespace gpufish::sca
