#include "host/families/asmr/unseen_cohorts.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gpufish::asmr {
namespace {

constexpr double kMostUnseen = 0.05;

// By output, the share of its fish that the fit does not count.
std::vector<double> unseen_shares(const Structure& model, const AgeShares& shares,
                                  std::span<const double> data) {
  std::vector<double> unseen(model.output_count());
  const std::vector<double> recruits = size_cohorts(model, data, shares).recruits;
  if (recruits.empty()) return unseen;
  std::vector<double> missed(model.cohorts());
  for (int c = model.ages; c < model.cohorts(); ++c)
    missed[c] = std::max(0.0, recruits[c] - marked_recruits(model, data, shares, c));
  for (int t = -2; t < model.years; ++t) {
    unseen[model.recruits(t)] = missed[model.cohort(t, 0)] / recruits[model.cohort(t, 0)];
    const auto from_age = [&](int first) {
      double part = 0.0;
      double whole = 0.0;
      for (int a = first; a < model.ages; ++a) {
        part += missed[model.cohort(t, a)] * shares.survivorship[a];
        whole += recruits[model.cohort(t, a)] * shares.survivorship[a];
      }
      return part / whole;
    };
    if (t < 0) continue;
    unseen[model.series(kAdults, t)] = from_age(model.first_adult);
    unseen[model.series(kFromSecondAge, t)] = from_age(1);
    unseen[model.series(kFromFirstAge, t)] = unseen[model.series(kCaptureProbability, t)] =
        from_age(0);
  }
  unseen[model.depletion()] = unseen[model.series(kAdults, 0)];
  return unseen;
}

}  // namespace

void check_unseen_cohorts(const Structure& model, const AgeShares& shares, bool superseded,
                          Problem& problem, DataNotes& notes) {
  const std::vector<double> unseen = unseen_shares(model, shares, problem.data);
  const auto worst = std::ranges::max_element(unseen.begin(), unseen.begin() + model.years);
  if (std::ranges::max(unseen) <= kMostUnseen) return;
  std::string affected;
  for (const std::string name : {"adults", "recruits"}) {
    std::vector<std::string> years;
    for (std::size_t i = 0; i < unseen.size(); ++i) {
      if (unseen[i] > kMostUnseen && problem.outputs[i].name == name)
        years.push_back(problem.outputs[i].index);
    }
    if (years.empty()) continue;
    affected += fmt::format("{}{} in {}{}", affected.empty() ? "" : " and ", name, years.front(),
                            years.size() > 1 ? "-" + years.back() : "");
  }
  const std::string cause = fmt::format(
      "cohorts that pass the last age, {}, are counted only if caught, so the base fit has too few "
      "{}",
      model.first_age + model.ages - 1, affected.empty() ? "fish in the first years" : affected);
  if (superseded)
    return notes.warnings.push_back(cause + "; the population replicates count them all");

  for (std::size_t i = 0; i < unseen.size(); ++i) {
    if (unseen[i] > kMostUnseen) problem.outputs[i].count = FishCount::kPartial;
  }
  notes.doubt(
      "unseen_cohorts",
      "{} (it misses about {:.0f}% of adults in {}). Those figures, and any that follow from them "
      "such as depletion, have no interval. With records, --model asmr3 --resample population "
      "counts those cohorts in full; raise --last-age if fish live longer",
      cause, 100 * *worst, problem.outputs[worst - unseen.begin()].index);
}

}  // namespace gpufish::asmr
