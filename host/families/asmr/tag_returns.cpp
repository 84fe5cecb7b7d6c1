#include "host/families/asmr/tag_returns.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/families/asmr/expected_tables.hpp"

namespace gpufish::asmr {
namespace {

// What has become of fish of one length, some years after they were tagged.
struct Outlook {
  double alive = 0.0;
  double hazard = 0.0;  // summed over those years; this and the age are means over the living
  double age = 0.0;
};

// For fish of one length at tagging. Each fish's mortality follows its own length.
class Outlooks {
 public:
  Outlooks(double length, int years, const Biology& biology)
      : years_(years), by_age_(biology.ages() * years) {
    for (int first = 0; first < biology.ages(); ++first) {
      const double scale =
          biology.mortality * (biology.lorenzen ? 1.0 : biology.length_at_age[first] / length);
      double hazard = 0.0;
      for (int a = first; a < std::min(biology.ages(), first + years);
           hazard += scale * biology.hazard(a++))
        by_age_[first * years + a - first] = {std::exp(-hazard), hazard, static_cast<double>(a)};
    }
  }

  // `key` has the chance of each age at tagging.
  Outlook after(int years, const std::vector<double>& key) const {
    Outlook sums;
    for (std::size_t first = 0; first < key.size(); ++first) {
      if (key[first] == 0.0) continue;
      const Outlook& own = by_age_[first * years_ + years];
      const double alive = key[first] * own.alive;
      sums = {sums.alive + alive, sums.hazard + alive * own.hazard, sums.age + alive * own.age};
    }
    return sums.alive > 0.0 ? Outlook{sums.alive, sums.hazard / sums.alive, sums.age / sums.alive}
                            : sums;
  }

 private:
  int years_;
  std::vector<Outlook> by_age_;
};

class ReturnsRegression {
 public:
  ReturnsRegression(const Histories& histories, const Ageing& ageing)
      : histories_(histories), ages_(ageing.biology().ages()) {
    const ExpectedTables expected(ageing, ageing.biology(), histories.years);
    const ibm::Rules& layout = expected.layout();
    const std::vector<std::int32_t> tallies = expected.tally(histories);
    std::vector<std::optional<Outlooks>> outlooks(layout.classes);
    std::vector<int> release_at(histories.years * layout.classes);
    expected.for_each_key(tallies, [&](int year, int j, const std::vector<double>& key) {
      if (!outlooks[j])
        outlooks[j].emplace(expected.length_of(j), histories.years, ageing.biology());
      release_at[year * layout.classes + j] = static_cast<int>(cells_.size());
      const double marks = tallies[layout.cell(ibm::kMarks, year, j)];
      for (int later = year + 1; later < histories.years; ++later) {
        const Outlook outlook = outlooks[j]->after(later - year, key);
        const double returns = outlook.alive > 0.0 ? tallies[layout.tag_cell(year, later, j)] : 0.0;
        cells_.push_back({later * ages_ + static_cast<int>(std::lround(outlook.age)), marks,
                          outlook.alive, outlook.hazard, returns});
      }
    });
    for (const TaggedFish& fish : histories.fish)
      first_cells_.push_back(
          release_at[fish.year * layout.classes + layout.length_class(fish.length)]);
    for (std::size_t f = 0; f < histories.fish.size(); ++f) {
      const auto [later, marks] = after_removal(f);
      for (std::size_t i = later; i < end_cell(f); ++i) cells_[i].marks -= marks;
    }
  }

  // With survival in proportion to exp(-excess hazard), it sets what each cell expects, and returns
  // the slope and curvature of the log-likelihood along `excess`.
  std::pair<double, double> fit_levels(double excess) {
    std::vector<Level> levels(histories_.years * ages_);
    for (Cell& cell : cells_) {
      Level& level = levels[cell.level];
      cell.chance = cell.alive * std::exp(-excess * cell.hazard);
      level.returns += cell.returns;
      level.at_large += cell.marks * cell.chance;
      level.hazard += cell.marks * cell.chance * cell.hazard;
    }
    double slope = 0.0;
    double curvature = 0.0;
    for (Cell& cell : cells_) {
      const Level& level = levels[cell.level];
      if (!(level.at_large > 0.0)) cell.chance = cell.contrast = 0.0;
      if (!(cell.chance > 0.0)) continue;
      cell.chance *= level.returns / level.at_large;
      cell.contrast = level.hazard / level.at_large - cell.hazard;
      slope += cell.returns * cell.contrast;
      curvature += cell.marks * cell.chance * cell.contrast * cell.contrast;
    }
    return {slope, curvature};
  }

  // Of the last slope, from each fish's part in it.
  double slope_variance() const {
    double variance = 0.0;
    for (std::size_t f = 0; f < histories_.fish.size(); ++f) {
      const TaggedFish& fish = histories_.fish[f];
      const auto cells =
          std::span(cells_).subspan(first_cells_[f], histories_.years - 1 - fish.year);
      double part = 0.0;
      for (const Cell& cell : cells) part -= cell.chance * cell.contrast;
      const auto [later, marks] = after_removal(f);
      for (std::size_t i = later; i < end_cell(f); ++i)
        part += marks * cells_[i].chance * cells_[i].contrast;
      for (const int year : histories_.later(fish)) part += cells[year - 1 - fish.year].contrast;
      variance += part * part;
    }
    return variance;
  }

 private:
  // The fish of one length class and year of tagging, in one later year.
  struct Cell {
    int level;
    double marks;
    double alive;
    double hazard;
    double returns = 0.0;
    double chance = 0.0;
    double contrast = 0.0;
  };
  struct Level {
    double returns = 0.0;
    double at_large = 0.0;
    double hazard = 0.0;
  };

  std::size_t end_cell(std::size_t f) const {
    return first_cells_[f] + histories_.years - 1 - histories_.fish[f].year;
  }

  // A fish's first cell after it was removed, and the marks that it takes to leave one so long.
  std::pair<std::size_t, double> after_removal(std::size_t f) const {
    const TaggedFish& fish = histories_.fish[f];
    if (!fish.removed) return {end_cell(f), 0.0};
    const int years = histories_.last_seen(fish) - fish.year;
    const std::size_t later = first_cells_[f] + years;
    return {later,
            years > 0 && cells_[later - 1].alive > 0.0 ? 1.0 / cells_[later - 1].alive : 1.0};
  }

  const Histories& histories_;
  int ages_;
  std::vector<Cell> cells_;
  std::vector<int> first_cells_;  // by fish
};

}  // namespace

ApparentMortality apparent_mortality(const Histories& histories, const Ageing& ageing) {
  constexpr int kMostSteps = 30;
  ReturnsRegression regression(histories, ageing);
  double excess = 0.0;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [slope, curvature] = regression.fit_levels(excess);
    if (!(curvature > 0.0)) break;
    const double change = std::clamp(slope / curvature, -1.0, 1.0);
    excess += change;
    // With few returns, the fish's own parts can understate the variance.
    if (std::abs(change) < 1e-2)
      return {1.0 + excess,
              std::sqrt(std::max(regression.slope_variance(), curvature)) / curvature};
  }
  return {};
}

}  // namespace gpufish::asmr
