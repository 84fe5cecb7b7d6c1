#include "host/families/sablefish/data.hpp"

#include <cmath>

#include <fmt/format.h>

#include <algorithm>

#include "host/input/csv.hpp"
#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"
#include "host/output/admb_text.hpp"

namespace gpufish::sablefish {
namespace {

constexpr std::array<const char*, 2> kSexNames{"female", "male"};

class DataReader {
 public:
  DataReader(const TextFile& file, int sexes) : in_(file), data_{file.name, sexes} {}

  Data read() {
    read_biology();
    for (int sex = 0; sex < data_.sexes; ++sex)
      data_.catches[sex] = in_.row(of(sex, "catches"), data_.years(), 0.0);
    for (const Series series : {kCpue1, kCpue2, kCpueFishery})
      read_series(series, read_years(kSeriesNames[series]));
    const std::vector<int> years = read_years("mark-recapture estimates");
    read_series(kMrFishery, years);
    read_series(kMrSurvey, years);
    read_samples(kFishery);
    read_samples(kSurvey);
    for (int a = 0; a < data_.ages; ++a) {
      std::ranges::copy(in_.row(fmt::format("the ageing errors of age {}", data_.first_age + a),
                                data_.ages, 0.0, 1.0),
                        std::back_inserter(data_.ageing));
    }
    in_.end_mark(42);
    return std::move(data_);
  }

 private:
  std::string of(int sex, std::string_view what) const {
    return data_.sexes == 1 ? fmt::format("the {}", what)
                            : fmt::format("the {} {}", kSexNames[sex], what);
  }

  void read_biology() {
    const int ages = data_.ages = in_.integer("the number of ages", 2, limits::kOldestAge);
    data_.first_year = in_.integer("the first year", 0, 9999);
    data_.last_year =
        in_.integer("the last year", data_.first_year + 1, data_.first_year + limits::kYears - 1);
    data_.first_age = in_.integer("the first age", 0, limits::kOldestAge);
    data_.months = in_.row("the months", data_.sexes == 1 ? 4 : 3, 1.0, 13.0);
    const auto by_sex = [&](std::string_view what, BySex& rows) {
      for (int sex = 0; sex < 2; ++sex)
        rows[sex] = in_.row(fmt::format("the {} {}", kSexNames[sex], what), ages, 0.0);
    };
    by_sex("federal selectivities", data_.federal_selectivity);
    by_sex("survey selectivities", data_.survey_selectivity);
    data_.maturity = in_.row("the shares mature", ages, 0.0, 1.0);
    for (int fleet = 0; fleet < kFleets && data_.sexes == 1; ++fleet) {
      data_.combined_weights[fleet] =
          in_.row(fmt::format("the combined {} weights", kFleetNames[fleet]), ages, 0.0);
    }
    by_sex("fishery weights", data_.weights[kFishery]);
    by_sex("survey weights", data_.weights[kSurvey]);
  }

  std::vector<int> read_years(std::string_view what) {
    const int count = in_.integer(fmt::format("the number of years of {}", what), 0, data_.years());
    return in_.rising(fmt::format("the years of {}", what), count, data_.first_year,
                      data_.last_year);
  }

  void read_series(Series series, const std::vector<int>& years) {
    const auto count = static_cast<int>(years.size());
    const auto values = in_.row(fmt::format("the values of {}", kSeriesNames[series]), count);
    const auto variances =
        in_.positives(fmt::format("the variances of {}", kSeriesNames[series]), count);
    for (int i = 0; i < count; ++i)
      data_.series[series].push_back({years[i], values[i], variances[i]});
  }

  void read_samples(Fleet fleet) {
    const std::string name = fmt::format("{} ages", kFleetNames[fleet]);
    const std::vector<int> years = read_years(name);
    for (int sex = 0; sex < data_.sexes; ++sex) {
      const std::vector<double> sizes =
          in_.row(of(sex, "sample sizes of " + name), static_cast<int>(years.size()), 0.0,
                  limits::kSampleSize);
      for (std::size_t i = 0; i < years.size(); ++i) {
        data_.samples[fleet][sex].push_back(
            {years[i], sizes[i],
             in_.composition(of(sex, fmt::format("{} in {}", name, years[i])), data_.ages)});
      }
    }
  }

  TokenReader in_;
  Data data_;
};

template <class Item>
void add_years(AdmbText& out, const std::string& title, const std::vector<Item>& items) {
  out.comment(title).values(items.size()).row(items, &Item::year);
}

void add_values(AdmbText& out, const std::vector<Observation>& series) {
  out.row(series, &Observation::value).row(series, &Observation::variance);
}

}  // namespace

Data Data::through(int year) const {
  Data part = *this;
  part.last_year = year;
  const auto is_later = [&](const auto& item) { return item.year > year; };
  for (auto& each : part.series) std::erase_if(each, is_later);
  for (int sex = 0; sex < sexes; ++sex) {
    part.catches[sex].resize(part.years());
    for (auto& fleet : part.samples) std::erase_if(fleet[sex], is_later);
  }
  return part;
}

Data read_data(const TextFile& file, int likely) {
  try {
    return DataReader(file, likely).read();
  } catch (const InputError& fault) {
    try {
      return DataReader(file.silent(), 3 - likely).read();
    } catch (const InputError&) {
      throw InputError(fault.what());
    }
  }
}

std::string data_text(const Data& data) {
  if (!std::ranges::equal(data.series[kMrFishery], data.series[kMrSurvey], {}, &Observation::year,
                          &Observation::year))
    throw InputError("a data file needs the same years for both mark-recapture series");
  AdmbText out;
  out.comment("Ages, first year, last year, first age")
      .values(data.ages, data.first_year, data.last_year, data.first_age);
  out.comment("Months of spawning, the survey and the fishery").row(data.months);
  const auto by_sex = [&](const std::string& title, const BySex& rows) {
    out.comment(title + ", female and male").row(rows[0]).row(rows[1]);
  };
  by_sex("Federal fishery selectivity", data.federal_selectivity);
  by_sex("Survey selectivity", data.survey_selectivity);
  out.comment("Female maturity").row(data.maturity);
  if (data.sexes == 1)
    out.comment("Combined weights").row(data.combined_weights[0]).row(data.combined_weights[1]);
  by_sex("Fishery weights", data.weights[kFishery]);
  by_sex("Survey weights", data.weights[kSurvey]);
  out.comment("Catch").row(data.catches[0]).row(data.catches[1]);
  for (const Series series : {kCpue1, kCpue2, kCpueFishery, kMrFishery}) {
    add_years(out, fmt::format("{}: count, years, values, variances", kSeriesNames[series]),
              data.series[series]);
    add_values(out, data.series[series]);
  }
  add_values(out.comment("mr_survey: values, variances"), data.series[kMrSurvey]);
  for (const Fleet fleet : {kFishery, kSurvey}) {
    add_years(out,
              fmt::format("Ages in the {}: count, years, and each sex's sample sizes and shares",
                          kFleetNames[fleet]),
              data.samples[fleet][0]);
    for (const std::vector<Sample>& samples : data.samples[fleet]) {
      out.row(samples, &Sample::size);
      for (const Sample& sample : samples) out.row(sample.shares);
    }
  }
  out.comment("Ageing error, a row for each true age").matrix(data.ageing, data.ages).values(42);
  return std::move(out).text();
}

std::vector<Observation> read_abundances(const TextFile& file) {
  CsvReader row(file, {"quantity", "estimate"});
  const std::size_t quantity = row.column("quantity", {"quantity"});
  const std::size_t index = row.column("index", {"index"});
  const std::size_t estimate = row.column("estimate", {"estimate"});
  const std::size_t se = row.column("se", {"se"});
  std::vector<Observation> series;
  while (row.next()) {
    if (row[quantity] != "N") continue;
    const auto year =
        static_cast<int>(row.whole(index, series.empty() ? 0 : series.back().year + 1, 9999));
    series.push_back({year, row.within(estimate, 1.0, limits::kCount),
                      std::pow(row.within(se, 1e-6, limits::kCount), 2)});
  }
  if (series.empty())
    refuse_at(file.name, 1, "there is no estimate of N, as --model petersen writes them");
  return series;
}

}  // namespace gpufish::sablefish
