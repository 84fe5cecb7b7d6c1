#include "host/checks/data_weights.hpp"

#include <algorithm>
#include <cmath>

#include "host/maths/statistics.hpp"
#include "host/report/sheet.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

using report::Sheet;

struct SampleWeights {
  double size = 0.0;
  double effective_size = 0.0;  // McAllister and Ianelli (1997)
  double mean_class_residual = 0.0;
};

// The size is the one that the sample's Pearson residuals were scaled by.
SampleWeights weights_of_sample(const Sheet& sheet, const Sheet::Rows& cells,
                                const std::string& class_column) {
  double variances = 0.0;
  double squares = 0.0;
  double scaled_squares = 0.0;
  double second_moment = 0.0;
  for (const int cell : cells) {
    const double share = sheet.number(cell, "predicted");
    const double excess = sheet.number(cell, "observed") - share;
    const double place = sheet.number(cell, class_column);
    variances += share * (1.0 - share);
    squares += excess * excess;
    const double residual = sheet.number(cell, "residual");
    if (std::isfinite(residual)) scaled_squares += residual * residual * share * (1.0 - share);
    second_moment += place * place * share;
  }
  const double size = scaled_squares / squares;
  const double mean = sheet.weighted_mean(cells, class_column, "predicted");
  const double variance = second_moment / sheet.sum(cells, "predicted") - mean * mean;
  const double gap = sheet.weighted_mean(cells, class_column, "observed") - mean;
  return {size, variances / squares, gap / std::sqrt(variance / size)};
}

double spread_of_residuals(const Sheet& sheet, const Sheet::Rows& rows) {
  std::vector<double> residuals;
  for (const int row : rows) residuals.push_back(sheet.number(row, "residual"));
  std::erase_if(residuals, [](double x) { return !std::isfinite(x); });
  return std::sqrt(variance_of(residuals));
}

// Francis's (2011) method TA1.8 gives the weight.
void add_compositions(Table& table, const Sheet& sheet, const Sheet::Rows& rows,
                      const std::string& class_column) {
  std::vector<double> sizes;
  std::vector<double> inverse_sizes;
  std::vector<double> residuals;
  Sheet::Rows fitted;
  for (const auto& [year, cells] : sheet.groups(rows, {"year"})) {
    const SampleWeights sample = weights_of_sample(sheet, cells, class_column);
    if (!(sample.size > 0.0)) continue;
    sizes.push_back(sample.size);
    inverse_sizes.push_back(1.0 / sample.effective_size);
    residuals.push_back(sample.mean_class_residual);
    fitted.insert(fitted.end(), cells.begin(), cells.end());
  }
  table.row(static_cast<int>(sizes.size()), spread_of_residuals(sheet, fitted), mean_of(sizes),
            1.0 / mean_of(inverse_sizes), 1.0 / variance_of(residuals));
}

}  // namespace

Table data_weights(const Table& residuals, const Captions& captions) {
  Table table({"series", "fleet", "years", "sdnr", "sample_size", "effective_sample_size",
               "francis_weight"});
  if (std::ranges::none_of(captions.data, &DataCaption::is_index)) return table;
  const Sheet sheet(residuals);
  for (const DataCaption& caption : captions.data) {
    if (!caption.is_index && caption.kind != DataKind::kShares) continue;
    for (const auto& [name, rows] :
         sheet.groups(sheet.where("series", caption.series), {"series", "fleet"})) {
      table.add(sheet.text(rows[0], "series")).add(sheet.text(rows[0], "fleet"));
      if (caption.is_index) {
        table.row(static_cast<int>(rows.size()), spread_of_residuals(sheet, rows), kMissing,
                  kMissing, kMissing);
      } else {
        add_compositions(table, sheet, rows, caption.class_column);
      }
    }
  }
  return table;
}

}  // namespace gpufish
