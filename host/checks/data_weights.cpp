#include "host/checks/data_weights.hpp"

#include <algorithm>
#include <cmath>

#include "host/maths/composition_fit.hpp"
#include "host/maths/statistics.hpp"
#include "host/report/sheet.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

using report::Sheet;

// The size is the one that the sample's Pearson residuals were scaled by.
CompositionFit sample_in(const Sheet& sheet, const Sheet::Rows& cells,
                         const std::string& class_column) {
  CompositionFit sample;
  double squares = 0.0;
  for (const int cell : cells) {
    sample.classes.push_back(sheet.number(cell, class_column));
    const double share = sample.predicted.emplace_back(sheet.number(cell, "predicted"));
    squares += std::pow(sample.observed.emplace_back(sheet.number(cell, "observed")) - share, 2);
    const double residual = sheet.number(cell, "residual");
    if (std::isfinite(residual)) sample.size += residual * residual * share * (1.0 - share);
  }
  sample.size /= squares;
  return sample;
}

double spread_of_residuals(const Sheet& sheet, const Sheet::Rows& rows) {
  std::vector<double> residuals;
  for (const int row : rows) residuals.push_back(sheet.number(row, "residual"));
  std::erase_if(residuals, [](double x) { return !std::isfinite(x); });
  return std::sqrt(variance_of(residuals));
}

void add_compositions(Table& table, const Sheet& sheet, const Sheet::Rows& rows,
                      const std::string& class_column) {
  std::vector<double> sizes;
  std::vector<double> inverse_sizes;
  std::vector<CompositionFit> samples;
  Sheet::Rows fitted;
  for (const auto& [year, cells] : sheet.groups(rows, {"year"})) {
    const CompositionFit& sample = samples.emplace_back(sample_in(sheet, cells, class_column));
    if (!(sample.size > 0.0)) continue;
    sizes.push_back(sample.size);
    inverse_sizes.push_back(1.0 / sample.effective_size());
    fitted.insert(fitted.end(), cells.begin(), cells.end());
  }
  table.row(static_cast<int>(sizes.size()), spread_of_residuals(sheet, fitted), mean_of(sizes),
            1.0 / mean_of(inverse_sizes), francis_weight(samples));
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
