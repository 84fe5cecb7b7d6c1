// The user's data and options, from which each form of the model is made.
#pragma once

#include "host/families/robust/formula.hpp"
#include "host/families/robust/source.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

// By rate; none for a rate that the model lacks.
using Formulas = std::array<std::optional<Formula>, kRates>;

// One selection of the data, with every form that is to be fitted to it.
struct Candidates {
  Study study;
  std::shared_ptr<const Data> data;
  std::vector<Form> forms;
};

class Setup {
 public:
  // `inputs` must outlive it.
  Setup(Options& options, InputFiles& inputs);

  bool has_records() const { return source_->has_records(); }
  const Study& whole_study() const { return whole_; }
  const std::optional<double>& adult_length() const { return adult_length_; }
  const std::vector<Formulas>& formulas() const { return formulas_; }

  Study study(const Selection& selection, DataNotes& notes) const;
  // The same, and quicker, where nothing is to be said of it.
  Study study(const Selection& selection) const;
  // `keeps_lengths` gives length classes even if no formula needs them.
  Candidates candidates(Study study, DataNotes& notes, bool keeps_lengths = false) const;
  Form form_of(const Formulas& formulas, const Study& study, const Data& data,
               DataNotes& notes) const;

 private:
  void read_formulas(Options& options);
  Study trimmed_to(const Selection& selection, Study study) const;
  bool uses(const std::string& name) const;

  Options options_;  // for messages
  std::unique_ptr<Source> source_;
  Study whole_;
  std::vector<Formulas> formulas_;
  std::vector<std::string> fixes_;
  Form common_;
  std::optional<double> adult_length_;
  int length_classes_ = 1;
};

// As --capture and --survival take them.
inline constexpr const char* kCaptureByLength = "log(length) + I(log(length)^2)";
inline constexpr const char* kSurvivalByLength = "log(length)";

// Whether enough fish were measured and caught again to show how length affects their rates.
bool bears_lengths(const Study& study);

}  // namespace gpufish::robust
