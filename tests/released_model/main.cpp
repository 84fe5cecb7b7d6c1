// gpufit with one more model: tagfit --model returns --data returns.csv
#include "host/cli/app.hpp"
#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/models/family.hpp"
#include "host/models/framed_setup.hpp"
#include "model.hpp"

namespace gpufish::returns {

class Returns final : public Assessment {
 public:
  Returns(Options& options, InputFiles& inputs) {
    if (!options.has("data")) options.refuse("data", "is needed");
    const TextFile& file = inputs.read(options.path("data"));
    CsvReader csv(file, {"year", "returns"});
    const std::size_t year = csv.column("year", {"year"});
    const std::size_t count = csv.column("returns", {"returns"});
    while (csv.next()) {
      if (counts_.empty()) first_year_ = static_cast<int>(csv.whole(year, 1900, 2200));
      counts_.push_back(csv.whole(count, 0, 1e9));
      if (csv.number(year) != last_year()) refuse_at(file.name, csv.line(), "a year is missing");
    }
    if (counts_.size() < 2) refuse_at(file.name, csv.line(), "two years are needed");
  }

  int first_year() const override { return first_year_; }
  int last_year() const override { return first_year_ + static_cast<int>(counts_.size()) - 1; }

  Problem problem(const Selection& selection, Account& /*account*/) const override {
    Model model;
    model.years = selection.last_year.value_or(last_year()) - first_year_ + 1;
    FrameBuilder frame;
    frame.parameter({{"log_first", "", false}, std::log(counts_[0] + 1.0)}, true);
    frame.parameter({{"log_Z", "", false}, -1.0}, true);
    frame.outputs({"expected"}, numbered(first_year_, model.years));
    frame.output({"Z"});
    const Layout layout = frame.finish(model, model.years);

    Problem problem = FramedSetup(model, layout).problem();
    problem.data.assign(counts_.begin(), counts_.begin() + model.years);
    problem.headline = {"expected", "Z"};
    problem.draws = [](Resample, std::span<const double> par) {
      return draws_from_model({par.begin(), par.end()});
    };
    problem.residuals = [data = problem.data, first = first_year_](std::span<const double> par) {
      Table table({"series", "year", "observed", "predicted"});
      for (int year = 0; year < std::ssize(data); ++year)
        table.row("returns", first + year, data[year], exp(Model::log_mean(par.data(), year)));
      return table;
    };
    return problem;
  }

 private:
  int first_year_ = 0;
  std::vector<double> counts_;
};

}  // namespace gpufish::returns

int main(int count, char** arguments) {
  using namespace gpufish;
  add_family(
      {.title = "Tag returns",
       .models = {"returns"},
       .load = load_as<returns::Returns>,
       .captions = {{{"expected", "Expected returns", "Tags"}}, {{"returns", "Returns", "Tags"}}}});
  return run_program(count, arguments);
}
