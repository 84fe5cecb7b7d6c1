// gpufit with one more model: tagfit --model returns --data returns.csv
#include "host/cli/app.hpp"
#include "host/families/yearly.hpp"

using namespace gpufish;

// The returns of one release of tags are Poisson counts, whose mean falls at the total mortality Z.
void tag_returns(Model& model, const YearlyData& data) {
  const std::vector<double>& returns = data.column("returns");

  const Real log_first = model.parameter("log_first", std::log(returns[0] + 1.0));
  const Real z = exp(model.parameter("log_Z", -1.0));

  for (int t = 0; t < data.years(); ++t) {
    const int year = data.first_year + t;
    const Real expected = exp(log_first - z * t);
    model.observe("returns", year, returns[t], Poisson{expected});
    model.output({"expected", std::to_string(year)}, expected);
  }
  model.output({"Z"}, z);
}

int main(int count, char** arguments) {
  add_family(
      {.title = "Tag returns",
       .models = {"returns"},
       .load = load_yearly({"returns"}, tag_returns),
       .captions = {{{"expected", "Expected returns", "Tags"}}, {{"returns", "Returns", "Tags"}}}});
  return run_program(count, arguments);
}
