// What a simulation that starts from a fit takes from it.
#pragma once

#include "host/families/asmr/biology.hpp"
#include "host/families/asmr/tables.hpp"
#include "host/simulation/design.hpp"

namespace gpufish::asmr {

struct Projection {
  Biology biology;
  Tables tables;
  std::vector<double> selectivity;  // by age
  // The fish of the last year, from the second age up; the youngest are the design's recruits.
  std::vector<int> alive;
  // [age][year] how many of them were tagged by the end of that year.
  std::vector<std::int32_t> tag_bounds;
};

// Fits --data. A --scenario changes the selectivity alone.
std::shared_ptr<const Projection> read_projection(Options& options, DesignContext& context);

}  // namespace gpufish::asmr
