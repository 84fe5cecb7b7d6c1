// Recaptures by year of tagging, beside those that a model expects.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "host/output/table.hpp"

namespace gpufish {

class TagCohorts {
 public:
  TagCohorts(int first_year, int years)
      : first_year_(first_year), years_(years), cells_(std::size_t{1} * years * years) {}

  // Years count from 0.
  void add(int tagged, int year, double observed, double predicted) {
    cells_[tagged * years_ + year].first += observed;
    cells_[tagged * years_ + year].second += predicted;
  }

  // With the name of its file.
  std::pair<std::string, Table> table() const {
    Table rows({"tag_year", "year", "observed", "predicted"});
    for (int i = 0; i < years_ * years_; ++i) {
      const auto [observed, predicted] = cells_[i];
      if (observed > 0.0 || predicted > 0.0)
        rows.row(first_year_ + i / years_, first_year_ + i % years_, observed, predicted);
    }
    return {"tag_cohorts.csv", std::move(rows)};
  }

 private:
  int first_year_;
  int years_;
  std::vector<std::pair<double, double>> cells_;
};

}  // namespace gpufish
