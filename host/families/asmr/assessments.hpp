// ASMR on tables, and ASMR on capture records.
#pragma once

#include "host/families/asmr/biology.hpp"
#include "host/families/asmr/par_file.hpp"
#include "host/families/asmr/tables.hpp"
#include "host/families/family.hpp"

namespace gpufish::asmr {

class AsmrAssessment : public Assessment {
 public:
  virtual const Structure& variant() const = 0;
  virtual const Biology& biology() const = 0;
  virtual Tables tables(const Selection& selection, DataNotes& notes) const = 0;

  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const final;
  std::optional<OriginalStarts> original_starts(
      const ParFile& file, std::span<const Statement::Declared> declared) const override {
    return asmr_starts(file, declared);
  }
};

// Tells records, a table file and a run file apart by their content. `inputs` must outlive it.
std::unique_ptr<AsmrAssessment> load_asmr(Options& options, InputFiles& inputs);

}  // namespace gpufish::asmr
