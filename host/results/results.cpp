#include "host/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/engine/data_sets.hpp"
#include "host/engine/interruption.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::vector<std::string> followed_by(std::vector<std::string> columns, const char* another) {
  columns.emplace_back(another);
  return columns;
}

// A limit that the data do not set is missing.
double limit(double value) { return std::isinf(value) ? kMissing : value; }

// Under a column with this name.
std::string cells(std::string_view value, std::string_view se, std::string_view interval,
                  std::string_view name) {
  return fmt::format("{:>{}} {:>7}  {:<18}", value, std::max<std::size_t>(11, name.size() + 1), se,
                     interval);
}

std::string headline_cells(const Estimate* row, std::string_view name = {}) {
  if (row == nullptr) return cells("", "", "", name);
  const std::string interval =
      std::isnan(row->lower)
          ? ""
          : fmt::format("{} - {}", rounded(limit(row->lower)), rounded(limit(row->upper)));
  return cells(rounded(row->estimate), rounded(row->se), interval, name);
}

}  // namespace

std::vector<std::string> estimate_columns(std::vector<std::string> leading) {
  leading.insert(leading.end(), {"quantity", "index", "estimate", "se", "lower", "upper", "mean",
                                 "spread", "median", "bias_corrected"});
  return leading;
}

void add_estimate(Table& table, const Estimate& row) {
  table.row(row.quantity.name, row.quantity.index, row.estimate, row.se, limit(row.lower),
            limit(row.upper), row.mean, row.spread, row.median, row.bias_corrected);
}

std::vector<std::string> fit_columns(std::vector<std::string> leading) {
  leading.insert(leading.end(), {"status", "objective", "max_gradient", "evaluations"});
  return leading;
}

Table& add_fit(Table& table, const FitSummary& fit) {
  return table.add(status_name(fit.status))
      .add(fit.objective)
      .add(fit.max_gradient)
      .add(fit.evaluations);
}

std::vector<std::string> with_labels(std::vector<std::string> leading,
                                     const std::vector<Quantity>& quantities) {
  for (const Quantity& quantity : quantities) leading.push_back(quantity.label());
  return leading;
}

StackedFits::StackedFits(const std::vector<std::string>& leading)
    : estimates(estimate_columns(leading)), fits(fit_columns(followed_by(leading, "replicate"))) {}

void StackedFits::add(const std::vector<std::string>& leading, const Fit& base,
                      const Replicates& replicates, const std::vector<Estimate>& rows) {
  const auto begin_row = [&](Table& table) -> Table& {
    for (const std::string& cell : leading) table.add(cell);
    return table;
  };
  for (const Estimate& row : rows) add_estimate(begin_row(estimates), row);
  int number = 0;
  add_fit(begin_row(fits).add(number), base).end_row();
  for (const FitSummary& fit : replicates.fits)
    add_fit(begin_row(fits).add(++number), fit).end_row();
}

Table estimates_table(const std::vector<Estimate>& estimates) {
  Table table(estimate_columns());
  for (const Estimate& row : estimates) add_estimate(table, row);
  return table;
}

Table replicates_table(const Replicates& replicates) {
  Table table(fit_columns({"replicate"}));
  int number = replicates.first;
  for (const FitSummary& fit : replicates.fits) add_fit(table.add(++number), fit).end_row();
  return table;
}

Table draws_table(const Problem& problem, const Replicates& replicates) {
  Table table(with_labels({"replicate"}, problem.quantities()));
  for (int r = 0; r < std::ssize(replicates.fits); ++r) {
    stop_if_asked();
    table.add(replicates.first + r + 1);
    for (const std::vector<double>& values : replicates.values) table.add(values[r]);
    table.end_row();
  }
  return table;
}

Table correlation_table(const Problem& problem, const Fit& fit) {
  Table table(with_labels({"parameter"}, {problem.parameters.begin(), problem.parameters.end()}));
  const std::size_t n = problem.parameters.size();
  std::vector<double> covariance = covariance_of(fit);
  if (!fit.positive_definite() || !has_estimates(fit.status)) covariance.assign(n * n, kMissing);
  for (std::size_t i = 0; i < n; ++i) {
    table.add(problem.parameters[i].label());
    for (std::size_t j = 0; j < n; ++j) {
      table.add(covariance[i * n + j] / std::sqrt(covariance[i * n + i] * covariance[j * n + j]));
    }
    table.end_row();
  }
  return table;
}

std::string rounded(double value) {
  if (std::isnan(value)) return "NA";
  const double size = std::abs(value);
  if (size >= 100.0 && size < 1e9) return fmt::format("{:.0f}", value);
  return fmt::format("{:.3g}", value);
}

std::string fixed(double value, int decimals) {
  return std::isnan(value) ? "NA" : fmt::format("{:.{}f}", value, decimals);
}

std::string percent(double chance) {
  return std::isnan(chance) ? "NA" : fmt::format("{:.0f}%", 100.0 * chance);
}

std::string headline_text(const Problem& problem, const std::vector<Estimate>& estimates) {
  std::vector<std::string> names = problem.headline;
  std::erase_if(names, [&](const std::string& name) {
    const auto output = std::ranges::find(problem.outputs, name, &Quantity::name);
    return output == problem.outputs.end() || output->index.empty();
  });
  // A headline that names parameters has chosen among them.
  const auto is_named = [&](const Quantity& x) {
    return std::ranges::count(problem.headline, x.name) > 0;
  };
  const bool shows_all = std::ranges::none_of(problem.parameters, is_named);
  std::map<std::pair<double, std::string>, std::vector<const Estimate*>> years;
  std::string single;
  for (const Estimate& row :
       std::span(estimates).first(problem.parameters.size() + problem.outputs.size())) {
    const std::string& index = row.quantity.index;
    if (row.quantity.name == kJointObjective || row.quantity.name == "count_deviance") continue;
    if (index.empty() && (shows_all || is_named(row.quantity)))
      single += fmt::format("{:<17}{}\n", row.quantity.name, headline_cells(&row));
    const auto name = std::ranges::find(names, row.quantity.name);
    if (name == names.end() || index.empty()) continue;
    const double place = parse_number(index).value_or(1e9 + static_cast<double>(index.size()));
    years.try_emplace({place, index}, names.size()).first->second[name - names.begin()] = &row;
  }
  std::size_t width = 4;
  for (const auto& [year, rows] : years)
    width = year.first < 1e9 ? std::max(width, year.second.size()) : width;
  std::string text = fmt::format("{:<{}}", "year", width);
  for (const std::string& name : names) text += cells(name, "se", "95% interval", name);
  for (const auto& [year, rows] : years) {
    text += fmt::format("\n{:<{}}", year.second, width);
    for (std::size_t i = 0; i < rows.size(); ++i) text += headline_cells(rows[i], names[i]);
  }
  text = names.empty() ? single : text + "\n\n" + single;
  std::string trimmed;
  for (const char c : text) {
    while (c == '\n' && trimmed.ends_with(' ')) trimmed.pop_back();
    trimmed += c;
  }
  return trimmed;
}

}  // namespace gpufish
