#include "host/checks/hindcast.hpp"

#include <algorithm>

#include "host/engine/effects.hpp"
#include "host/engine/equations.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/engine/formulation.hpp"
#include "host/report/sheet.hpp"

namespace gpufish {
namespace {

// Fit i sees the years before `first_year` + i.
std::vector<Fit> fit_earlier_years(const Problem& whole, const Fit& base, int first_year, int years,
                                   const Machine& machine) {
  Formulation masked = *whole.formulation;
  masked.settings.hindcasts = true;
  const std::optional<int> place = masked.at(whole_point(whole, base)).last_year_seen;
  if (!place) return {};
  const Problem problem = problem_of(masked.equations, masked.settings);
  std::vector<Fit> fits(years);
  FitJob job = warm_job(problem, base);
  job.tasks = years;
  job.detail = problem.effects.empty() ? Detail::kOptimum : Detail::kValues;
  job.data = [&](int i) {
    std::vector<double> data = problem.data;
    data[*place] = first_year + i - 1;
    return data;
  };
  job.collect = [&](int i, const Fit& fit) { fits[i] = fit; };
  run_fits(problem, machine, job);
  return fits;
}

// It adds a row of `indices` for each index that it meets first.
void add_forecasts(std::vector<IndexHindcast>& indices, const Table& residuals,
                   const Captions& captions, int year) {
  const report::Sheet sheet(residuals);
  std::size_t number = 0;
  for (const DataCaption& caption : captions.data) {
    if (!caption.is_index) continue;
    for (const auto& [name, rows] :
         sheet.groups(sheet.where("series", caption.series), {"series", "fleet"})) {
      if (indices.size() == number) {
        indices.push_back({std::string(sheet.text(rows[0], "series")),
                           std::string(sheet.text(rows[0], "fleet"))});
      }
      for (std::size_t j = 1; j < rows.size(); ++j) {
        if (sheet.number(rows[j], "year") != year) continue;
        indices[number].forecasts.push_back({year, sheet.number(rows[j], "observed"),
                                             sheet.number(rows[j], "predicted"),
                                             sheet.number(rows[j - 1], "observed")});
      }
      ++number;
    }
  }
}

}  // namespace

double IndexHindcast::mase() const {
  const bool in_logs = std::ranges::all_of(forecasts, [](const Forecast& x) {
    return std::min({x.observed, x.predicted, x.naive}) > 0.0;
  });
  const auto total_error = [&](double Forecast::*guess) {
    double total = 0.0;
    for (const Forecast& x : forecasts)
      total += std::abs(in_logs ? std::log(x.observed / x.*guess) : x.observed - x.*guess);
    return total;
  };
  return total_error(&Forecast::predicted) / total_error(&Forecast::naive);
}

Hindcast run_hindcast(const Problem& problem, const Fit& base, const Captions& captions,
                      int last_year, int years, const Machine& machine) {
  Hindcast result;
  if (!problem.formulation || !has_estimates(base.status) ||
      std::ranges::none_of(captions.data, &DataCaption::is_index))
    return result;
  int year = last_year - years + 1;
  for (const Fit& fit : fit_earlier_years(problem, base, year, years, machine)) {
    if (succeeded(fit.status)) {
      add_forecasts(result.indices, problem.residuals(whole_point(problem, fit)), captions, year);
    } else {
      ++result.failures;
    }
    ++year;
  }
  return result;
}

}  // namespace gpufish
