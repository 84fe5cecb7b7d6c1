// The data of the sablefish model. Numbers are thousands of fish and weights kg, so biomass is in
// tonnes. Sex 0 is female.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace gpufish::sablefish {

enum Series { kMrFishery, kMrSurvey, kCpue1, kCpue2, kCpueFishery, kSeries };
enum Fleet { kFishery, kSurvey, kFleets };

using ByAge = std::vector<double>;
// Female, then male.
using BySex = std::array<ByAge, 2>;

struct Observation {
  int year = 0;
  double value = 0.0;
  double variance = 0.0;
};

struct Sample {
  int year = 0;
  double size = 0.0;
  ByAge shares;  // to any scale
};

enum Month { kSpawning, kSurveying, kFishing, kMidFishing };

struct Data {
  std::string file;
  int sexes = 0;
  int ages = 0;
  int first_year = 0;
  int last_year = 0;
  int first_age = 0;
  std::vector<double> months;
  BySex federal_selectivity;
  BySex survey_selectivity;
  ByAge maturity;
  std::array<ByAge, kFleets> combined_weights;  // with one sex
  std::array<BySex, kFleets> weights;
  std::array<std::vector<double>, 2> catches;
  std::array<std::vector<Observation>, kSeries> series;
  std::array<std::array<std::vector<Sample>, 2>, kFleets> samples;
  std::vector<double> ageing;  // [true age][read age]

  int years() const { return last_year - first_year + 1; }
  // As a share of the year.
  double time_of(Month month) const { return (months[month] - 1.0) / 12.0; }
  // What names add for a sex.
  std::string suffix(int sex) const { return sexes == 1 ? "" : std::array{"_f", "_m"}[sex]; }
  const ByAge& weight(Fleet fleet, int sex) const {
    return sexes == 1 ? combined_weights[fleet] : weights[fleet][sex];
  }
  double surveyed(int sex, int a) const {
    const BySex& shares = survey_selectivity;
    return sexes == 1 ? 0.5 * (shares[0][a] + shares[1][a]) : shares[sex][a];
  }
  Data through(int year) const;
};

// In the order of Series and of Fleet.
inline constexpr std::array<std::string_view, kSeries> kSeriesNames{
    "mr_fishery", "mr_survey", "cpue_1", "cpue_2", "cpue_fishery"};
inline constexpr std::array<std::string_view, kFleets> kFleetNames{"fishery", "survey"};

}  // namespace gpufish::sablefish
