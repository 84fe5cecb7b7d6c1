#include "host/families/petersen/periods.hpp"

#include <numbers>

#include "host/input/error.hpp"
#include "models/core/roots.hpp"

namespace gpufish::petersen {
namespace {

// A day is never split.
std::vector<Sample> periods_of(const std::vector<Sample>& landings, double target) {
  std::vector<Sample> periods;
  double day = -1.0;
  for (const Sample& landing : landings) {
    if (periods.empty() || (periods.back().recaptured >= target && landing.day != day)) {
      periods.push_back(landing);
    } else {
      periods.back().add(landing);
    }
    day = landing.day;
  }
  return periods;
}

void check(const Strata& strata, const Settings& settings, const std::string& file, int line) {
  double marks = strata.first_marks;
  for (std::size_t i = 0; i < strata.periods.size(); ++i) {
    const Sample& period = strata.periods[i];
    if (marks <= 0.0 || marks < period.recaptured) {
      refuse_at(file, line, "by day {} of {}, {:.0f} marks are left, but {} are recaptured",
                period.day, strata.year, marks, period.recaptured);
    }
    if (strata.survival[i] > 1.0)
      refuse_at(file, line, "the fishery of {} begins before its survey", strata.year);
    if (settings.by_sex && std::isnan(period.female))
      refuse_at(file, line, "an estimate by sex needs the female share of the catch in {}",
                strata.year);
    marks = (marks - period.recaptured) * strata.survival[i] - period.lost;
  }
  if (settings.by_sex && !(strata.marked_female > 0.0 && strata.marked_female < 1.0)) {
    refuse_at(file, line,
              "an estimate by sex needs a female share of the marks of {}, between 0 and 1",
              strata.year);
  }
}

}  // namespace

double recapture_target(double marks) {
  constexpr double kError = 0.25;
  const auto beyond = [](double z) { return 0.5 * std::erfc(z / std::numbers::sqrt2); };
  const auto q = falling_root<double>(
      [&](double x) {
        const double reach = kError * std::sqrt(x);
        return beyond(reach / (1.0 - kError)) + beyond(reach / (1.0 + kError)) - 0.05;
      },
      0.0, 1000.0);
  return std::ceil(q * marks / (q + marks));
}

std::optional<Strata> stratify(const Experiment& experiment, const Settings& settings,
                               const std::string& file) {
  Strata strata{experiment.year, experiment.released};
  std::vector<Sample>& periods = strata.periods;
  const std::optional<Sample>& survey = experiment.survey;
  double removed = experiment.lost_early;
  if (settings.estimator != Estimator::kFishery) {
    if (!survey) return {};
    periods.push_back(*survey);
  } else if (survey) {
    removed += survey->recaptured + survey->lost;
  }
  if (settings.estimator != Estimator::kSurvey) {
    std::vector<Sample> fishery =
        periods_of(experiment.landings, recapture_target(strata.available));
    if (fishery.empty() && experiment.fishery) fishery.push_back(*experiment.fishery);
    if (fishery.empty()) return {};
    periods.insert(periods.end(), fishery.begin(), fishery.end());
  }
  if (settings.pooled) {
    for (std::size_t i = 1; i < periods.size(); ++i) periods[0].add(periods[i]);
    periods.resize(1);
    removed += periods[0].lost;
  }
  strata.first_marks =
      strata.available * std::exp(-settings.daily_mortality * periods[0].day) - removed;
  for (std::size_t i = 0; i < periods.size(); ++i) {
    const double days = periods[std::min(i + 1, periods.size() - 1)].day - periods[i].day;
    strata.survival.push_back(std::exp(-settings.daily_mortality * days));
    if (!settings.by_sex) periods[i].female = 1.0;
  }
  if (settings.by_sex) strata.marked_female = experiment.marked_female;
  check(strata, settings, file, experiment.line);
  return strata;
}

}  // namespace gpufish::petersen
