// Age from length at marking: the single best guess, and the keys P(age | length).
#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "host/families/asmr/biology.hpp"
#include "host/families/asmr/cohort_sizes.hpp"
#include "host/input/files.hpp"
#include "host/input/histories.hpp"

namespace gpufish::asmr {

enum class Key { kSurvivorship, kFitted, kMatrix, kFile };

// A user's key: weights by age for each length class, named by its lower edge.
struct KeyFile {
  std::string name;
  std::map<double, std::vector<double>> rows;
};

KeyFile read_key_file(const TextFile& file, const Biology& biology);

// Ages here are indices from the first age.
class Ageing {
 public:
  Ageing(Options& options, InputFiles& inputs, Biology biology, double min_length);

  Key key() const { return key_; }
  double min_length() const { return min_length_; }
  double length_cv() const { return length_cv_; }
  double measurement_sd() const { return measurement_sd_; }
  const Biology& biology() const { return biology_; }
  // The share of fish of an age that are long enough to tag.
  double taggable(int age) const { return std::exp(log_taggable_[age]); }

  // Under any adult mortality.
  AgeShares shares(double mortality) const;

  // It may be past the last age.
  int best_guess(double length) const;
  int age_in_model(double length) const {
    return std::min(best_guess(length), biology_.ages() - 1);
  }

  // Weights by age, to any scale, for the keys that depend on length alone.
  std::vector<double> weights(double length) const;
  std::vector<double> survivorship_key(double length) const;

  // The matrix key's row around an age.
  std::vector<double> classification(int age) const;

  // f(length | age), scaled to a peak of 1, among all fish or among those long enough to tag.
  std::vector<double> density(double length, bool taggable) const;
  const std::vector<double>& survivorship() const { return survivorship_; }

 private:
  double curve(double length) const;
  void find_peaks();

  Biology biology_;
  double min_length_;
  double length_cv_;
  double measurement_sd_;
  std::vector<double> polynomial_;  // if empty, the nearest mean length gives the age
  std::vector<double> peaks_;       // lengths at which the polynomial turns down
  Key key_ = Key::kSurvivorship;
  std::string key_name_;
  KeyFile file_;
  std::vector<double> survivorship_;
  std::vector<double> log_taggable_;  // by age
};

}  // namespace gpufish::asmr
