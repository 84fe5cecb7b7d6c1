#include "tests/support/length_cases.hpp"

#include <random>

#include "host/engine/fit_batch.hpp"

namespace gpufish::test {
namespace {

lsmr::Tables random_length_tables(int steps_per_year) {
  std::mt19937 random(3);
  lsmr::Tables tables{2001, 5, steps_per_year, {4.0, 2.0, 7}, {"net", "trap"}};
  tables.clear();
  for (double& effort : tables.effort) effort = static_cast<double>(1 + random() % 9);
  tables.effort[2] = 0.0;
  for (int i = 0; i < std::ssize(tables.counts); ++i) {
    const bool tagged = i % 7 >= 2;
    const auto unmarked = static_cast<double>(random() % 14);
    const bool first_step = i / 7 % tables.steps() == 0;
    const auto marked = static_cast<double>(tagged && !first_step ? random() % 4 : 0);
    tables.counts[i] = {unmarked + marked, marked, tagged ? unmarked : 0.0};
  }
  return tables;
}

// Fish stay, grow a class or two, or shrink; those at the ends are partly lost.
SizeTransitions banded_transitions(const LengthClasses& classes) {
  SizeTransitions given{2002, 2, classes};
  for (int i = 0; i < 2 * 7 * 7; ++i) {
    const int move = i % 7 - i / 7 % 7;
    const double stays = i < 7 * 7 ? 0.3 : 0.5;
    const std::array shares{0.05, stays, 0.8 - stays, 0.15};
    given.shares.push_back(move >= -1 && move <= 2 ? shares[move + 1] : 0.0);
  }
  return given;
}

}  // namespace

std::vector<LsmrVariant> lsmr_variants() {
  using lsmr::Curve;
  using lsmr::Growth;
  return {{},
          {Curve::kExponentialLogistic, Growth::kGiven},
          {Curve::kLinear, Growth::kYearlyLinf},
          {Curve::kSpline, Growth::kGiven, true},
          {Curve::kSplineByPeriod, Growth::kEstimated, true},
          {Curve::kExponentialLogistic, Growth::kYearlyLinf, true, 4},
          {Curve::kLinear, Growth::kEstimated, false, 1, true},
          {Curve::kLogistic, Growth::kYearlyLinf, false, 1, true},
          {Curve::kSpline, Growth::kEstimated, false, 1, false, true},
          {.share_removed = 0.3},
          {.stepwise = true, .share_removed = 0.3}};
}

LsmrCase::LsmrCase(const LsmrVariant& variant)
    : tables(random_length_tables(variant.steps_per_year)) {
  for (const lsmr::Counts& count : tables.counts) {
    if (variant.share_removed == 0.0) break;
    tables.removed.push_back(
        {variant.share_removed * (count[lsmr::kCatch] - count[lsmr::kRecaptures]),
         variant.share_removed * count[lsmr::kRecaptures]});
  }
  settings = {lsmr::default_controls(tables, variant.growth), banded_transitions(tables.classes),
              variant.stepwise, variant.as_published};
  lsmr::Controls& controls = settings.controls;
  controls.gears[1] = {variant.curve, 1, 7.0, 13.0, 4};
  controls.tau_phase = variant.least_squares ? -1 : 1;
  controls.theta[lsmr::kLinf] = {17.0, 5.0, 40.0, 1, lsmr::Prior::kNormal, 16.0, 3.0};
  controls.theta[lsmr::kKappa] = {0.3, 0.0, 1.0, 1, lsmr::Prior::kBeta, 2.0, 5.0};
  controls.theta[lsmr::kRecruitMean] = {7.0, 2.0, 15.0, 1, lsmr::Prior::kGamma, 30.0, 0.2};
  problem = lsmr::make_problem(tables, settings);
}

std::vector<double> LsmrCase::expected(const std::vector<double>& parameters) const {
  Model model = Model::at(parameters, {});
  return gpufish::values_of(lsmr::equations(model, tables, settings).stock.expected);
}

Draws LsmrCase::draws() const {
  return problem.draws(Resample::kParametric, cold_job(problem).start.point);
}

growth::Increments random_increments() {
  std::mt19937 random(5);
  growth::Increments increments{{2001, 2002, 2003}};
  for (int i = 0; i < 83; ++i) {
    const auto length = static_cast<double>(100 + random() % 250);
    const double growth = 0.2 * (380.0 - length) + static_cast<double>(random() % 41) - 20.0;
    increments.records.push_back({i < 70 ? 2001 : 2003, length, length + growth,
                                  static_cast<double>(365 + random() % 200), growth, 0, i % 60});
  }
  return increments;
}

std::vector<growth::Settings> growth_variants() {
  return {{},
          {.one_curve = true},
          {.any_liberty = true, .estimates_measuring = true},
          {.any_liberty = true, .estimates_measuring = true, .one_curve = true}};
}

}  // namespace gpufish::test
