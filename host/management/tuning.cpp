#include "host/management/tuning.hpp"

#include <boost/math/tools/toms748_solve.hpp>

#include "host/input/text.hpp"

namespace gpufish {

Tuned tune(Loop loop, const Risk& risk, const std::function<Loop::Outcome(const Loop&)>& run) {
  constexpr double kLargestScale = 16.0;
  constexpr double kTolerance = 0.01;
  constexpr std::uintmax_t kMostTries = 12;
  double safe_scale = 0.0;
  std::optional<Loop::Outcome> safe;  // at that scale, if it had its assessments
  const auto margin_at = [&](double scale) {
    loop.scale = scale;
    loop.has_assessments = scale > 0.0 && loop.control.needs_assessments();
    Loop::Outcome outcome = run(loop);
    const double margin = std::min(safety_margin(outcome.trials, risk), 1e6);
    if (margin >= 0.0 && scale > safe_scale) {
      safe_scale = scale;
      if (loop.has_assessments) safe = std::move(outcome);
    }
    return margin;
  };
  const auto whole_run = [&](double scale) {
    loop.scale = scale;
    loop.has_assessments = true;
    return run(loop);
  };
  const std::string name = shown(loop.control.rule().name);

  std::pair low{0.0, margin_at(0.0)};
  if (low.second < 0.0) {
    return {whole_run(1.0),
            Doubt::of("tuning",
                      "{} was not tuned, since the risk is over {:g} even with the least fishing. "
                      "If the stock starts below the reference point, use --tune-on "
                      "late_chance_below, or a lower --reference-point",
                      name, risk.chance)};
  }
  std::pair high{1.0, margin_at(1.0)};
  while (high.second >= 0.0 && high.first < kLargestScale) {
    low = high;
    high = {2.0 * low.first, margin_at(2.0 * low.first)};
  }
  std::optional<Doubt> doubt;
  if (high.second >= 0.0) {
    doubt =
        Doubt::of("tuning", "{} is within the risk even at {:g} times itself, where tuning stops",
                  name, kLargestScale);
  } else {
    std::uintmax_t tries = kMostTries;
    boost::math::tools::toms748_solve(
        margin_at, low.first, high.first, low.second, high.second,
        [](double from, double to) { return to - from <= kTolerance * to; }, tries);
  }
  return {safe ? std::move(*safe) : whole_run(safe_scale), doubt};
}

}  // namespace gpufish
