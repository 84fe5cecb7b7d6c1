#include "host/checks/residuals.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/report/sheet.hpp"

namespace gpufish {
namespace {

constexpr double kLargestSoundSpread = 2.0;  // where the model expects 1
constexpr double kUnlikely = 1e-3;
// The residual of a count that is expected less often is too skewed to judge.
constexpr double kSmallestCount = 5.0;

// In standard deviations, by year.
using YearlyResiduals = std::map<double, std::vector<double>>;

YearlyResiduals standardised(const report::Sheet& sheet, const report::Sheet::Rows& rows,
                             DataKind kind) {
  YearlyResiduals years;
  for (const int row : rows) {
    const double residual = sheet.number(row, "residual") /
                            (kind == DataKind::kRecords ? sheet.number(row, "sd") : 1.0);
    const double year = sheet.has("year") ? sheet.number(row, "year") : 0.0;
    const double predicted = sheet.number(row, "predicted");
    if (!std::isfinite(residual + year) ||
        (kind == DataKind::kCounts && predicted < kSmallestCount))
      continue;
    if (kind != DataKind::kShares || predicted >= 0.01) years[year].push_back(residual);
  }
  return years;
}

// Neighbouring counts are taken together until enough are expected. Any left over join the last.
YearlyResiduals of_pooled_counts(const report::Sheet& sheet, const report::Sheet::Rows& rows) {
  YearlyResiduals years;
  double left = sheet.sum(rows, "predicted");
  double expected = 0.0;
  double excess = 0.0;
  for (const int row : rows) {
    const double predicted = sheet.number(row, "predicted");
    left -= predicted;
    if (const double own = sheet.number(row, "residual"); std::isfinite(own)) {
      expected += predicted;
      excess += own * std::sqrt(predicted);
    }
    if (expected < kSmallestCount || (left < kSmallestCount && row != rows.back())) continue;
    years[sheet.number(row, "year")].push_back(excess / std::sqrt(expected));
    expected = excess = 0.0;
  }
  return years;
}

std::string excess_spread(const YearlyResiduals& years) {
  double squares = 0.0;
  double count = 0.0;
  for (const auto& [year, residuals] : years) {
    squares += std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
    count += static_cast<double>(residuals.size());
  }
  const double spread = std::sqrt(squares / count);
  if (!(spread > kLargestSoundSpread && chi_squared_tail(squares, count) < kUnlikely)) return {};
  return fmt::format("are {:.1f} times as large as the model expects", spread);
}

// Looks for the stretch of years on one side whose sum is furthest from 0. Its limit allows for the
// choice among stretches, and no one year can count for more than 3.
std::string one_sided_run(const YearlyResiduals& years) {
  constexpr int kShortestRun = 5;
  constexpr double kLargestSoundSum = 5.0;
  std::string found;
  double largest = kLargestSoundSum;
  double sum = 0.0;
  double first = 0.0;
  int length = 0;
  for (const auto& [year, residuals] : years) {
    const double z = std::clamp(
        mean_of(residuals) * std::sqrt(static_cast<double>(residuals.size())), -3.0, 3.0);
    if (z * sum <= 0.0) std::tie(sum, first, length) = std::tuple(0.0, year, 0);
    sum += z;
    if (++length < kShortestRun || std::abs(sum) / std::sqrt(length) <= largest) continue;
    largest = std::abs(sum) / std::sqrt(length);
    found = fmt::format("are well {} 0 in each of {} years, {}-{}", sum > 0.0 ? "above" : "below",
                        length, first, year);
  }
  return found;
}

}  // namespace

std::optional<Doubt> residual_doubt(const Table& residuals, const Captions& captions,
                                    const std::set<std::string>& count_series) {
  const report::Sheet sheet(residuals);
  std::vector<std::string> findings;
  for (const DataCaption& caption : with_every_series(captions, sheet).data) {
    for (const auto& [name, rows] :
         sheet.groups(sheet.where("series", caption.series), {"series", "fleet", "gear"})) {
      const bool pools = caption.kind == DataKind::kValues &&
                         count_series.contains(std::string(sheet.text(rows[0], "series")));
      const YearlyResiduals years =
          pools ? of_pooled_counts(sheet, rows) : standardised(sheet, rows, caption.kind);
      std::string fault = excess_spread(years);
      // A year's shares must add up, so their residuals have no direction.
      if (fault.empty() && caption.kind != DataKind::kShares) fault = one_sided_run(years);
      if (!fault.empty())
        findings.push_back(
            fmt::format("those of {} {}", printable(name.empty() ? caption.title : name), fault));
    }
  }
  if (findings.empty()) return {};
  return Doubt::of("fit_to_data",
                   "the residuals show that the model does not describe all the data: {}. Outputs "
                   "that rest on these may be biased, and their intervals too narrow. Look at "
                   "residuals.csv, and try a more flexible model or less weight on these data",
                   fmt::join(findings, "; "));
}

}  // namespace gpufish
