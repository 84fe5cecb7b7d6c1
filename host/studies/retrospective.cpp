#include "host/studies/retrospective.hpp"

#include <algorithm>

namespace gpufish {
namespace {

double estimate_in(const std::vector<Estimate>& estimates, const std::string& quantity, int year) {
  const std::string index = std::to_string(year);
  const auto row = std::ranges::find_if(estimates, [&](const Estimate& each) {
    return each.quantity.name == quantity && each.quantity.index == index;
  });
  return row == estimates.end() ? kMissing : row->estimate;
}

}  // namespace

PeelTerm peel_term(const std::string& quantity, const std::vector<Estimate>& full,
                   int full_last_year, const std::vector<Estimate>& peel, int peel_last_year) {
  const bool lags = std::isnan(estimate_in(full, quantity, full_last_year)) &&
                    std::isnan(estimate_in(peel, quantity, peel_last_year));
  const int year = lags ? peel_last_year - 1 : peel_last_year;
  PeelTerm result{std::to_string(year), estimate_in(peel, quantity, year),
                  estimate_in(full, quantity, year)};
  if (result.full != 0.0) result.term = (result.peel - result.full) / result.full;
  return result;
}

std::vector<std::string> yearly_quantities(const Problem& problem, int last_year) {
  std::vector<std::string> names;
  for (const Quantity& output : problem.outputs) {
    if (output.index == std::to_string(last_year)) names.push_back(output.name);
  }
  return names;
}

}  // namespace gpufish
