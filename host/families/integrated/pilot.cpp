#include "host/families/integrated/pilot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <numbers>

#include "host/families/integrated/tables.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish::integrated {
namespace {

// Hardly any fish of an age are taggable if their mean is under this share of the smallest length.
constexpr double kUntaggable = 0.75;
constexpr int kFewestAgedFish = 10;

// A year's marks make up S^lag / N of a later year's catch.
void set_mortality_and_abundance(const Histories& histories, Data& data) {
  std::vector<double> exposure(data.years());
  for (int y = 0; y < data.years(); ++y) {
    double marks = 0.0;
    for (const double count : data.marks.row(y)) marks += count;
    for (int later = y + 1; later < data.years(); ++later)
      exposure[later - y] += marks * data.catch_in(later);
  }
  double lags = 0.0;
  for (const TaggedFish& fish : histories.fish) {
    for (const int year : histories.later(fish)) lags += year - fish.year;
  }
  const auto recaptures = static_cast<double>(histories.later_years.size());
  double best = -kInfinity;
  for (int step = 0; step < 20; ++step) {
    const double z = 0.05 * std::pow(1.2, step);
    double total = 0.0;
    for (int lag = 1; lag < data.years(); ++lag) total += exposure[lag] * std::exp(-z * lag);
    const double likelihood =
        -z * lags - recaptures * std::log(total) - 0.5 * std::pow(std::log(z / 0.3), 2);
    if (likelihood <= best) continue;
    best = likelihood;
    data.pilot.mortality = z * length_quantile(histories, 0.5) / data.pilot.linf;
    data.pilot.abundance = std::max(2.0, total / recaptures);
  }
}

// Since it had no length.
double years_to_reach(double length, const Pilot& pilot) {
  return -std::log1p(-std::min(length / pilot.linf, 0.95)) / pilot.growth_k;
}

// The t0 that puts whole ages on the modes of the small fish's lengths, to within whole years.
double t0_from_modes(const Histories& histories, const Pilot& pilot) {
  constexpr double kTurn = 2.0 * std::numbers::pi;
  std::complex<double> total;
  for (const TaggedFish& fish : histories.fish) {
    const double to_grow = std::max(0.0, 1.0 - fish.length / pilot.linf);
    total += std::polar(std::pow(to_grow, 4), kTurn * years_to_reach(fish.length, pilot));
  }
  return -std::arg(total) / kTurn;
}

double t0_from_ages(const Histories& histories, const Pilot& pilot) {
  std::vector<double> values;
  for (const TaggedFish& fish : histories.fish) {
    if (fish.known_age >= 0) values.push_back(fish.known_age - years_to_reach(fish.length, pilot));
  }
  return quantile_of(values, 0.5);
}

void add_known_ages(const Histories& histories, Data& data, DataNotes& notes) {
  data.aged = Array<double>(data.ages, data.sizes());
  std::size_t too_young = 0;
  for (const TaggedFish& fish : histories.fish) {
    if (fish.known_age < 0) continue;
    if (fish.known_age < *data.first_age) {
      ++too_young;
    } else {
      ++data.aged(std::min(fish.known_age - *data.first_age, data.ages - 1),
                  class_of(data, fish.length));
    }
  }
  notes.mention(too_young, "fish of known age are younger, and are taken as not aged");
}

}  // namespace

void complete_pilot(const Histories& histories, const Settings& settings, Data& data,
                    DataNotes& notes) {
  constexpr double kLeftToGrow = 0.04;  // by the plus group, as a share of Linf
  constexpr double kHazardToPlusGroup = 3.0;
  Pilot& pilot = data.pilot;
  set_mortality_and_abundance(histories, data);
  pilot.large_length = std::max(length_quantile(histories, 0.99), 1.2 * data.edges[0]);
  const bool has_ages = histories.known_ages() >= kFewestAgedFish;
  const bool is_anchored = has_ages || settings.form.growth_t0;
  const double t0 = settings.form.growth_t0.value_or(has_ages ? t0_from_ages(histories, pilot)
                                                              : t0_from_modes(histories, pilot));
  auto first_age =
      static_cast<int>(std::ceil(t0 + years_to_reach(kUntaggable * data.edges[0], pilot)));
  if (is_anchored) {
    first_age = settings.first_age.value_or(std::max(0, first_age));
    data.first_age = first_age;
  }
  pilot.first_length =
      std::max(0.1 * data.edges[0], -pilot.linf * std::expm1(-pilot.growth_k * (first_age - t0)));
  const double growing =
      std::log((1.0 - pilot.first_length / pilot.linf) / kLeftToGrow) / pilot.growth_k;
  data.ages = static_cast<int>(
      std::clamp(std::max(growing, kHazardToPlusGroup / pilot.mortality) + 2.0, 6.0, 40.0));

  notes.tell("{} length classes from {:.0f} mm, and {} ages", data.sizes(),
             std::ceil(data.edges[0]), data.ages);
  if (is_anchored)
    notes.lines.back() += fmt::format(" from age {}, at which recruits are counted", first_age);
  if (has_ages) return add_known_ages(histories, data, notes);
  if (histories.known_ages() > 0) {
    notes.warn("only {} fish are of known age, and {} are needed to use them",
               histories.known_ages(), kFewestAgedFish);
  }
  if (settings.first_age && !is_anchored)
    notes.warn("--first-age has no effect without --growth-t0 or known ages");
}

}  // namespace gpufish::integrated
