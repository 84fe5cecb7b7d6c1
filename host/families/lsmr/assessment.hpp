// LSMR with the user's files.
#pragma once

#include "host/families/lsmr/census.hpp"
#include "host/families/lsmr/par_file.hpp"
#include "host/families/lsmr/problem.hpp"

namespace gpufish::lsmr {

// Three file names: data, controls and size transitions.
bool is_run_file(const TextFile& file);

// The files that the options, or a run file, name. Only the data are always there.
struct Files {
  const TextFile* data = nullptr;
  const TextFile* controls = nullptr;
  std::optional<SizeTransitions> transitions;
  bool unconverged_transitions = false;
};

Files read_files(Options& options, InputFiles& inputs);
// Refuses files that disagree.
Settings settings_for(const Tables& tables, const Files& files, bool stepwise, Options& options);

class LsmrAssessment final : public Assessment {
 public:
  LsmrAssessment(Options& options, InputFiles& inputs);

  int first_year() const override { return tables_.first_year; }
  int last_year() const override { return tables_.last_year(); }
  bool has_records() const override { return census_.has_value(); }
  std::vector<Resample> resamplings() const override;
  CoverageTable coverage() const override;
  Problem problem(const Selection& selection, DataNotes& notes) const override;
  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const override;
  std::optional<OriginalStarts> original_starts(
      const ParFile& file, std::span<const Statement::Declared> declared) const override {
    return lsmr_starts(file, declared);
  }
  DataWriter writer(const Selection& selection, DataNotes& notes) const override;

  Counted count(const Selection& selection, DataNotes& notes) const;
  const Settings& settings() const { return settings_; }

 private:
  Files files_;
  std::optional<Census> census_;
  Tables tables_;  // of all the years
  Settings settings_;
};

}  // namespace gpufish::lsmr
