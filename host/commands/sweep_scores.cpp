#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/commands/sharding.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"
#include "host/studies/scores.hpp"

namespace gpufish {
namespace {

std::string percent(const Score& score) {
  return std::isnan(score.value) ? "NA" : fixed(100 * score.value, 1) + "%";
}

}  // namespace

SweepScores::SweepScores(Run& run, const std::vector<std::string>& columns)
    : run_(run),
      lines_(fmt::format("design {:>14} {:>7} {:>8} {:>9} {:>9}  {}\n", "quantity", "bias", "rmse",
                         "coverage", "converged", fmt::join(columns, ", "))) {
  std::vector<std::string> leading = columns;
  leading.insert(leading.begin(), "design");
  leading.insert(leading.end(), {"quantity", "index"});
  table_ = Table(score_columns(leading));
}

void SweepScores::add(const DesignTrials& design) {
  ++designs_;
  run_.record.facts.try_emplace("main_quantity", design.scored[design.main].label());
  const std::size_t width = design.scored.size();
  std::vector<TrialResult> outcomes(design.results.size() / width);
  bool has_power = false;
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t i = 0; i < outcomes.size(); ++i) outcomes[i] = design.results[i * width + k];
    const Scores scores = scores_of(outcomes);
    if (std::isnan(scores.truth)) continue;
    table_.add(designs_);
    for (const std::string& value : design.labels) {
      if (const auto number = parse_number(value)) {
        table_.add(*number);
      } else {
        table_.add(value);
      }
    }
    const Quantity& quantity = design.scored[k];
    add_scores(table_.add(quantity.name).add(quantity.index), scores);
    const std::string settings = printable(fmt::format("{}", fmt::join(design.labels, ", ")));
    // Where a change lasts, its first year stands for the others.
    if (!std::isnan(scores.power.value) && !std::exchange(has_power, true)) {
      power_lines_ += fmt::format("{:>6} {:>14} {:>7} {:>8}  {}\n", designs_, quantity.label(),
                                  percent(scores.power), percent(Score{scores.power.se}), settings);
    }
    if (static_cast<int>(k) != design.main) continue;
    lines_ += fmt::format("{:>6} {:>14} {:>7} {:>8} {:>9} {:>9}  {}\n", designs_, quantity.label(),
                          percent(scores.bias), rounded(scores.rmse.value),
                          percent(scores.coverage), percent(scores.converged), settings);
  }
  trials_ += std::ssize(outcomes);
  converged_ += std::ranges::count(outcomes, 1.0, &TrialResult::converged);
}

void SweepScores::finish() {
  run_.say("{} designs of {} trials, on {}\n\n{}", designs_, trials_ / designs_,
           describe(run_.machine.backend), lines_);
  if (!power_lines_.empty()) {
    run_.say(
        "\nPower is the share of trials whose 95% interval shows the change in recruits.\n"
        "design {:>14} {:>7} {:>8}\n{}",
        "quantity", "power", "se", power_lines_);
  }
  run_.add_file("scores.csv", std::move(table_));
  run_.record.facts["designs"] = std::int64_t{designs_};
  run_.record.facts["trials"] = trials_;
  run_.record.facts["trials_converged"] = converged_;
  if (converged_ == trials_) return;
  const std::string message =
      fmt::format("{} of {} trials did not converge, and are left out of the scores",
                  trials_ - converged_, trials_);
  if (20 * (trials_ - converged_) > trials_) return run_.fall_short(message);
  run_.warn(message);
}

}  // namespace gpufish
