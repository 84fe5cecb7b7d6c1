// Turns a simulated population's tallies into a model's data.
#pragma once

#include <span>
#include <vector>

#include "kernels/fish_store.hpp"
#include "models/resample/cohort_sizes.hpp"
#include "models/resample/tables.hpp"

namespace gpufish {

// Owns the arrays behind a resample::TablePlan, which says what each holds.
struct TableStore {
  int ages = 0;
  std::vector<double> start;
  std::vector<std::int32_t> year_begin{0};
  std::vector<resample::TableRow> rows;
  FishStore key;  // only its mixture is used
  int first_marks = 0;
  // As in a resample::CohortPlan, if a card that makes the tables is to size their cohorts too.
  std::vector<double> survivorship;
  std::vector<double> taggable;

  void end_year() { year_begin.push_back(static_cast<std::int32_t>(rows.size())); }

  // `place` takes each array and returns where the plan should find it.
  template <class Place>
  resample::TablePlan plan(Place&& place) const {
    return {.data_size = static_cast<int>(start.size()),
            .ages = ages,
            .years = static_cast<int>(year_begin.size()) - 1,
            .start = place(start),
            .year_begin = place(year_begin),
            .rows = place(rows),
            .mixture = key.plan(place).mixture,
            .first_marks = first_marks};
  }
  resample::TablePlan plan() const {
    return plan([](const auto& array) { return array.data(); });
  }
};

struct CohortSizes {
  std::vector<double> recruits;  // empty if there are no recaptures
  bool settled = false;

  bool operator==(const CohortSizes&) const = default;
};

inline CohortSizes cohort_sizes_of(resample::Sizing end, std::span<const double> recruits) {
  if (end == resample::Sizing::kNoRecaptures) return {};
  return {{recruits.begin(), recruits.end()}, end == resample::Sizing::kSettled};
}

// Data in a card's memory.
using DeviceRow = double*;

// [year][age] The plan's mixture, fitted to each year's marks. Like the tables, it is the same to
// the last bit on every processor.
std::vector<float> fit_shares(const resample::TablePlan& plan,
                              std::span<const std::int32_t> tallies);
std::vector<double> make_tables(const TableStore& store, std::span<const std::int32_t> tallies);

}  // namespace gpufish
