// Turns a simulated population's tallies into a model's data.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/fish_store.hpp"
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

// Data in a device's memory, which is kept for as long as this is.
using DeviceRow = std::shared_ptr<double>;

// [year][age] The plan's mixture, fitted to each year's marks. Like the tables, it is the same to
// the last bit on every processor.
std::vector<float> fit_shares(const resample::TablePlan& plan,
                              std::span<const std::int32_t> tallies);
std::vector<double> make_tables(const TableStore& store, std::span<const std::int32_t> tallies);

}  // namespace gpufish
