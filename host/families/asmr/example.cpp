#include "host/families/asmr/example.hpp"

#include "host/families/asmr/age_design.hpp"

namespace gpufish::asmr {
namespace {

// What `gpufit simulate` writes with no options.
std::string simulate_example() {
  Options defaults;
  InputFiles none;
  const Machine machine{best_cpu_backend()};
  DesignContext context{none, machine};
  const auto design = read_age_design(defaults, context);
  return design->records_csv(simulate(design->population(1, 0), true, machine));
}

}  // namespace

const TextFile& example_records() {
  static const TextFile file = text_file("the built-in example", simulate_example());
  return file;
}

}  // namespace gpufish::asmr
