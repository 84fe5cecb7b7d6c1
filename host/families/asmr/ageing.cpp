#include "host/families/asmr/ageing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "models/core/number.hpp"

namespace gpufish::asmr {
namespace {

double normal_above(double z) { return 0.5 * std::erfc(z / std::numbers::sqrt2); }

}  // namespace

Ageing::Ageing(Options& options, InputFiles& inputs, Biology biology, double min_length)
    : biology_(std::move(biology)),
      min_length_(min_length),
      length_cv_(options.number("length-cv", 0.1, above(0, 1))),
      measurement_sd_(options.number("measurement-sd", 3, {0, 1000})),
      key_name_(options.text("key", "survivorship")) {
  const std::vector<double> chub{-53.55077549, 0.878738367, -0.005058694, 1.25697e-5, -1.05952e-8};
  polynomial_ =
      options.numbers("age-polynomial", biology_.own_growth ? std::vector<double>{} : chub, {});
  find_peaks();

  if (key_name_ == "fitted") {
    key_ = Key::kFitted;
  } else if (key_name_ == "matrix") {
    key_ = Key::kMatrix;
  } else if (key_name_.find_first_of("./") != std::string::npos) {
    key_ = Key::kFile;
    file_ = read_key_file(inputs.read(options.path("key")), biology_);
  } else {
    options.choice("key", key_name_, {"survivorship", "fitted", "matrix", "FILE.csv"});
  }
  for (int a = 0; a < biology_.ages(); ++a) {
    survivorship_.push_back(biology_.survivorship(a));
    const double z = (min_length_ / biology_.length_at_age[a] - 1.0) / length_cv_;
    // Far out, the leading term of the tail, where erfc would underflow.
    log_taggable_.push_back(z < 30.0 ? std::log(normal_above(z))
                                     : -0.5 * z * z - std::log(z) - kHalfLogTwoPi);
  }
}

AgeShares Ageing::shares(double mortality) const {
  AgeShares result{biology_.survivorships(mortality)};
  for (int a = 0; a < biology_.ages(); ++a) result.taggable.push_back(taggable(a));
  return result;
}

double Ageing::curve(double length) const {
  double age = 0.0;
  for (auto c = polynomial_.rbegin(); c != polynomial_.rend(); ++c) age = age * length + *c;
  return age;
}

void Ageing::find_peaks() {
  for (auto mm = static_cast<int>(min_length_) + 1; mm < limits::kLengthMm; ++mm) {
    const double here = curve(mm);
    if (here >= curve(mm - 1) && here > curve(mm + 1)) peaks_.push_back(mm);
  }
}

int Ageing::best_guess(double length) const {
  if (polynomial_.empty()) {
    const auto& means = biology_.length_at_age;
    const auto nearest =
        std::ranges::min_element(means, {}, [&](double mean) { return std::abs(mean - length); });
    // Where growth has all but stopped, that age can be one that next to no fish live to.
    std::vector<double> below = survivorship_key(length);
    std::partial_sum(below.begin(), below.end(), below.begin());
    const auto quantile = [&](double share) {
      return std::ranges::lower_bound(below, share * below.back()) - below.begin();
    };
    const auto age = nearest - means.begin();
    return static_cast<int>(age > quantile(0.975) ? quantile(0.5) : age);
  }
  // A longer fish is never younger.
  double age = curve(length);
  for (const double peak : peaks_) age = peak < length ? std::max(age, curve(peak)) : age;
  const double index = std::round(age) - biology_.first_age;
  return index > 0.0 ? static_cast<int>(std::min<double>(index, limits::kOldestAge + 1)) : 0;
}

std::vector<double> Ageing::density(double length, bool taggable) const {
  std::vector<double> values(biology_.ages());
  for (std::size_t a = 0; a < values.size(); ++a) {
    const double mean = biology_.length_at_age[a];
    const double z = (length / mean - 1.0) / length_cv_;
    values[a] = -0.5 * z * z - std::log(mean) - (taggable ? log_taggable_[a] : 0.0);
  }
  const double peak = std::ranges::max(values);
  for (double& value : values) value = std::exp(value - peak);
  return values;
}

std::vector<double> Ageing::classification(int age) const {
  const double sd = 0.2 + 14.8 / (1.0 + std::exp(-(biology_.first_age + age - 15.0) / 3.0));
  std::vector<double> values(biology_.ages());
  for (int a = 0; a < biology_.ages(); ++a) {
    const double distance = std::abs(a - age);
    values[a] = normal_above((distance - 0.5) / sd) - normal_above((distance + 0.5) / sd);
  }
  return values;
}

std::vector<double> Ageing::weights(double length) const {
  if (key_ == Key::kFile) {
    const auto next = file_.rows.upper_bound(length);
    if (next == file_.rows.begin()) {
      refuse_at(file_.name, 0, "the key starts at {} mm, but a fish was marked at {} mm",
                next->first, length);
    }
    return std::prev(next)->second;
  }
  if (key_ == Key::kMatrix) return classification(age_in_model(length));
  return survivorship_key(length);
}

std::vector<double> Ageing::survivorship_key(double length) const {
  std::vector<double> values(biology_.ages());
  std::ranges::transform(density(length, false), survivorship_, values.begin(), std::multiplies{});
  return values;
}

}  // namespace gpufish::asmr
