// gpufit with one more model: stockfit --model production --data stock.csv
#include "host/cli/app.hpp"
#include "host/families/fitted_design.hpp"
#include "production.hpp"

int main(int count, char** arguments) {
  gpufish::add_family({.title = "Surplus production",
                       .models = {"production"},
                       .load = gpufish::load_yearly({"landings", "survey1", "survey2"}, production),
                       .simulators = {gpufish::kModelSimulator},
                       .design = gpufish::read_fitted_design});
  return gpufish::run_program(count, arguments);
}
