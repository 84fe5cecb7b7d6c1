// The tables that a fit writes and prints.
#pragma once

#include "host/output/table.hpp"
#include "host/uncertainty/estimates.hpp"

namespace gpufish {

// Studies put columns of their own, such as the peel, before these.
std::vector<std::string> estimate_columns(std::vector<std::string> leading = {});
void add_estimate(Table& table, const Estimate& row);
std::vector<std::string> fit_columns(std::vector<std::string> leading);
Table& add_fit(Table& table, const FitSummary& fit);

// Adds a column for each quantity.
std::vector<std::string> with_labels(std::vector<std::string> leading,
                                     const std::vector<Quantity>& quantities);

// The results of several fits in two tables, told apart by leading columns.
struct StackedFits {
  explicit StackedFits(const std::vector<std::string>& leading);
  // The base fit is replicate 0.
  void add(const std::vector<std::string>& leading, const Fit& base, const Replicates& replicates,
           const std::vector<Estimate>& rows);

  Table estimates;
  Table fits;
};

Table estimates_table(const std::vector<Estimate>& estimates);
Table replicates_table(const Replicates& replicates);
Table draws_table(const Problem& problem, const Replicates& replicates);
Table correlation_table(const Problem& problem, const Fit& fit);

// To three digits or a whole number, or NA.
std::string rounded(double value);
// With this many decimals, or NA.
std::string fixed(double value, int decimals);
// A chance as a whole percentage, or NA.
std::string percent(double chance);
// The problem's headline outputs by year, with their intervals.
std::string headline_text(const Problem& problem, const std::vector<Estimate>& estimates);

}  // namespace gpufish
