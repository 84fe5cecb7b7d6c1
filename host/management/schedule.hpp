// Which data a simulated stock gives, and in which years.
#pragma once

#include "host/input/options.hpp"
#include "host/output/table.hpp"
#include "models/at_age/series.hpp"

namespace gpufish {

class Schedule {
 public:
  // Each series goes on as it has of late, unless --schedule says otherwise. `first_year` is that
  // after the data.
  Schedule(std::vector<at_age::Series> series, int first_year, Options& options);

  const std::vector<at_age::Series>& series() const { return series_; }
  int first_year() const { return first_year_; }
  // Years count from 0.
  bool is_due(std::size_t series, int year) const;
  // The indices that go on.
  std::vector<std::size_t> indices() const;
  // The one of those with this name, which may be empty if there is only one.
  std::size_t index_named(const std::string& name, const Options& options) const;
  // Of all fisheries, in the last real year.
  double last_catch() const;

  Table table() const;

 private:
  void change(const std::string& text, const Options& options);
  int first_due(std::size_t series) const;

  std::vector<at_age::Series> series_;
  int first_year_;
  std::vector<int> gaps_;  // by series; 0 if it has ended
};

}  // namespace gpufish
