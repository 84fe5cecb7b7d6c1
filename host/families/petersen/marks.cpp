#include "host/families/petersen/marks.hpp"

#include <algorithm>
#include <cmath>

#include "host/families/sablefish/data.hpp"
#include "host/input/csv.hpp"
#include "host/input/limits.hpp"

namespace gpufish::petersen {
namespace {

// Selectivity at age, laid over the mean length at age.
class LengthSelectivity {
 public:
  LengthSelectivity(Options& options, std::string_view name, const std::vector<double>& usual,
                    int first_age, std::vector<double> by_age)
      : values_(std::move(by_age)) {
    const std::vector<double> growth = options.numbers(name, usual, {});
    if (growth.size() != 3 || growth[0] <= 0.0 || growth[1] <= 0.0)
      options.refuse(name, "takes Linf and k, both above 0, and t0");
    for (int a = 0; a < std::ssize(values_); ++a)
      lengths_.push_back(growth[0] * -std::expm1(-growth[1] * (first_age + a - growth[2])));
  }

  double at(double length) const {
    const auto next = std::ranges::upper_bound(lengths_, length) - lengths_.begin();
    if (next == 0) return values_.front();
    if (next == std::ssize(lengths_)) return values_.back();
    return std::lerp(values_[next - 1], values_[next],
                     (length - lengths_[next - 1]) / (lengths_[next] - lengths_[next - 1]));
  }

 private:
  std::vector<double> values_;
  std::vector<double> lengths_;
};

}  // namespace

std::map<int, ScaledMarks> read_scaled_marks(Options& options, InputFiles& inputs) {
  if (!options.has("release-lengths")) return {};
  if (!options.has("selectivity-data"))
    options.refuse("release-lengths", "needs --selectivity-data");
  const sablefish::Data data = sablefish::read_data(inputs.read(options.path("selectivity-data")));
  // The usual curves are those of Chatham Strait sablefish.
  const std::array curves{LengthSelectivity(options, "female-growth", {84.89, 0.08805, -8.712},
                                            data.first_age, data.survey_selectivity[0]),
                          LengthSelectivity(options, "male-growth", {69.09, 0.1244, -8.713},
                                            data.first_age, data.survey_selectivity[1])};
  const double female = options.number("released-female", 0.5, {0, 1});

  const TextFile& file = inputs.read(options.path("release-lengths"));
  CsvReader row(file, {"year", "released"});
  const std::size_t year = row.column("year", {"year"});
  const std::size_t from = row.column("length_from_cm", {"length_from_cm"});
  const std::size_t to = row.column("length_to_cm", {"length_to_cm"});
  const std::size_t released = row.column("released", {"released"});
  std::map<int, ScaledMarks> years;
  while (row.next()) {
    const double lowest = row.within(from, 0.0, limits::kLengthMm);
    const double middle = 0.5 * (lowest + row.within(to, lowest, limits::kLengthMm));
    const double fish = row.within(released, 0.0, limits::kCount);
    ScaledMarks& marks = years[static_cast<int>(row.whole(year, 0, 9999))];
    marks.measured += fish;
    marks.by_sex[0] += female * fish * curves[0].at(middle);
    marks.by_sex[1] += (1.0 - female) * fish * curves[1].at(middle);
  }
  return years;
}

}  // namespace gpufish::petersen
