#include "host/families/cjs/cautions.hpp"

#include <fmt/ranges.h>

#include "host/input/text.hpp"

namespace gpufish::cjs {

void warn_of_blank_years(const Data& data, const Form& form, bool wants_adults, DataNotes& notes) {
  std::vector<double> adults(data.year_count());
  for (const Cohort& cohort : data.cohorts) adults[cohort.year] += cohort.adults;
  const auto warn = [&](const auto& is_blank, const char* lack, const std::string& effect) {
    std::vector<std::string> years;
    for (int y = 0; y < data.year_count(); ++y) {
      if (is_blank(y, data.years[y])) years.push_back(data.year_name(y));
    }
    if (!years.empty()) notes.warn("{} in {}, so {}", lack, listed(years), effect);
  };
  warn([](int, const Year& x) { return x.caught == 0.0; }, "no fish were caught",
       std::string("it is taken that none were sought, and there is no abundance then") +
           (form.survival.year ? "; one rate of survival spans each gap" : ""));
  warn(
      [&](int y, const Year& x) {
        return form.capture.year && y > 0 && x.caught > 0.0 && x.recaptured == 0.0;
      },
      "there are no recaptures", "abundance has no upper limit then, and is not given");
  warn([&](int y, const Year& x) { return wants_adults && x.caught > 0.0 && adults[y] == 0.0; },
       "no fish of --adult-length were caught", "adults are not given then");
  warn([](int, const Year& x) { return x.caught > 0.0 && !x.has_whole_catch; },
       "the catch is of only some of the fish", "abundance is NA then");
  if (!form.confounds_last_year()) return;
  notes.warn(
      "with both by year, the data cannot separate survival up to {0} from capture in {0}, so "
      "neither is given, nor that year's abundance",
      data.year_name(data.year_count() - 1));
}

std::optional<Doubt> bound_doubt(std::span<const Parameter> parameters, const Fit& fit) {
  std::vector<std::string> always_caught;
  int hazards = 0;
  int without_deaths = 0;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const Parameter& own = parameters[i];
    // A search may stop short of a bound, on the plateau that leads to it.
    if (own.name == "logit_capture" && fit.parameters[i] > own.highest - 1.0)
      always_caught.push_back(own.index.empty() ? "any year" : own.index);
    hazards += own.name == "log_hazard" ? 1 : 0;
    without_deaths += own.name == "log_hazard" && fit.parameters[i] < own.lowest + 1.0 ? 1 : 0;
  }
  std::vector<std::string> findings;
  if (without_deaths == hazards) findings.emplace_back("no fish dies");
  if (!always_caught.empty()) findings.push_back("no fish is missed in " + listed(always_caught));
  if (findings.empty()) return {};
  return Doubt::of("bounds",
                   "in this fit {}. A rate on its bound is taken as certain, so the intervals of "
                   "abundance are too narrow. Check that every row is a capture; if so, the study "
                   "is too small for this form, and --capture-by constant may serve",
                   fmt::join(findings, ", and "));
}

void doubt_small_fish(const Data& data, bool wants_adults, DataNotes& notes) {
  constexpr double kLargestSoundShare = 0.1;
  const auto caution = [&](const char* output, double Cohort::*fish, bool is_main) {
    double all = 0.0;
    double small = 0.0;
    for (const Cohort& cohort : data.cohorts) {
      all += cohort.*fish;
      if (cohort.size < data.smallest_at_large) small += cohort.*fish;
    }
    if (small <= kLargestSoundShare * all) return;
    const std::string message = fmt::format(
        "{0:.0f}% of the catch behind {1} is under {2:.0f} mm, which marked fish outgrow within a "
        "year, so it is taken to be as easy to catch as fish of {2:.0f} mm. If it is harder, {1} "
        "is too low",
        100.0 * small / all, output, data.lengths[data.smallest_at_large]);
    if (!is_main) return notes.warnings.push_back(message);
    const std::string length = fmt::format("{:.0f}", data.lengths[data.smallest_at_large]);
    notes.doubts.push_back(
        {"small_fish", message + ". Count larger fish, with --adult-length " + length});
  };
  caution("abundance", &Cohort::caught, !wants_adults);
  if (wants_adults) caution("adults", &Cohort::adults, true);
}

}  // namespace gpufish::cjs
