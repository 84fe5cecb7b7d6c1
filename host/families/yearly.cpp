#include "host/families/yearly.hpp"

#include <algorithm>

#include "host/input/csv.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

using YearlyEquations = std::function<void(Model&, const YearlyData&)>;

class YearlyAssessment final : public Assessment {
 public:
  YearlyAssessment(YearlyData data, YearlyEquations equations)
      : data_(std::move(data)), equations_(std::move(equations)) {}

  int first_year() const override { return data_.first_year; }
  int last_year() const override { return data_.first_year + data_.years() - 1; }

  Problem problem(const Selection& selection, DataNotes& /*notes*/) const override {
    YearlyData part = data_;
    for (auto& [name, values] : part.columns)
      values.resize(selection.last_year.value_or(last_year()) - first_year() + 1);
    return problem_of([part, equations = equations_](Model& model) { equations(model, part); },
                      {selection.freed});
  }

 private:
  YearlyData data_;
  YearlyEquations equations_;
};

// A value of nothing but nines, such as -999, that lies far from the rest of its column.
void doubt_missing_codes(const TextFile& file, const std::string& name, const YearlyData& data) {
  const std::vector<double>& values = data.columns.at(name);
  const auto is_code = [](double x) {
    return std::abs(x) >= 9.0 && fmt::format("{}", x).find_first_not_of("-9.") == std::string::npos;
  };
  std::vector<double> others;
  std::ranges::copy_if(values, std::back_inserter(others),
                       [&](double x) { return !std::isnan(x) && !is_code(x); });
  if (others.size() < 2) return;
  const auto [low, high] = std::ranges::minmax(others);
  for (int y = 0; y < std::ssize(values); ++y) {
    const double x = values[y];
    if (!is_code(x) ||
        !((x < 0.0 && low >= 0.0) || std::max(low - x, x - high) > 2.0 * (high - low)))
      continue;
    file.reading->suggest("missing", fmt::format("{}", x));
    return file.reading->raise(
        fmt::format("{0}: {1} is {2} in {3}, among other values of {4:g} to {5:g}, which looks "
                    "like a code for a missing value. If it is, give --missing={2}",
                    file.name, shown(name), x, data.first_year + y, low, high),
        "It decides the effect of that column, and the estimates of that year");
  }
}

}  // namespace

YearlyData read_yearly(const TextFile& file, const std::vector<std::string>& names) {
  std::vector<std::string_view> landmarks(names.begin(), names.end());
  landmarks.emplace_back("year");
  CsvReader row(file, landmarks);
  const std::size_t year = row.column("year", {"year"});
  std::map<std::string, std::size_t> places;
  for (const std::string& name : names) places[name] = row.column(name, {name});
  YearlyData data;
  int years = 0;
  for (; row.next(); ++years) {
    const auto own = static_cast<int>(row.whole(year, 0, 9999));
    if (years == 0) data.first_year = own;
    if (own != data.first_year + years)
      refuse_at(file.name, row.line(), "expected the year {}, not {}", data.first_year + years,
                own);
    if (years == limits::kYears) refuse_at(file.name, row.line(), "the limit is {} years", years);
    for (const auto& [name, place] : places)
      data.columns[name].push_back(row.number(place).value_or(kMissing));
  }
  if (years < 2) refuse_at(file.name, row.line(), "two years are needed");
  for (const std::string& name : names) doubt_missing_codes(file, name, data);
  return data;
}

const std::vector<double>& YearlyData::column(std::string_view name) const {
  const auto found = columns.find(name);
  if (found == columns.end())
    throw ModelError(
        fmt::format("the model asks for the column {}, but load_yearly lacks it", name));
  return found->second;
}

Loader load_yearly(std::vector<std::string> columns, YearlyEquations equations) {
  if (columns.empty()) throw ModelError("load_yearly needs a column");
  return [columns = std::move(columns), equations = std::move(equations)](Options& options,
                                                                          InputFiles& inputs) {
    if (!options.has("data")) options.refuse("data", "is needed");
    return std::make_unique<YearlyAssessment>(
        read_yearly(inputs.read(options.path("data")), columns), equations);
  };
}

}  // namespace gpufish
