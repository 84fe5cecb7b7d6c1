// Tables in which each fish is spread over the ages by a key fitted to its year of marking. They
// are the mean of the tables that `--key fitted` draws, but for the grouping of lengths.
#pragma once

#include <array>

#include "host/families/asmr/ageing.hpp"
#include "kernels/simulator.hpp"
#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

class ExpectedTables {
 public:
  ExpectedTables(const Ageing& ageing, const Biology& biology, int years);

  // The layout of the tallies that `store` takes, whose classes are of length at marking.
  const ibm::Rules& layout() const { return layout_; }
  std::vector<std::int32_t> tally(const Histories& histories) const;
  const TableStore& store(bool by_cohort) const { return stores_[by_cohort ? 1 : 0]; }

  // Fish by fish, which also takes known ages and removals.
  std::vector<double> tables(const Histories& histories, bool has_removals, bool by_cohort) const;

  // The mean of a class's whole millimetres.
  double length_of(int j) const {
    return layout_.first_edge + j * layout_.class_width + (layout_.class_width - 1) / 2;
  }
  // Calls visit(year, class, chances by age) wherever there are marks.
  void for_each_key(const std::vector<std::int32_t>& tallies,
                    const std::function<void(int, int, const std::vector<double>&)>& visit) const;

 private:
  Grid grid_;
  ibm::Rules layout_;
  std::array<TableStore, 2> stores_;
};

}  // namespace gpufish::asmr
