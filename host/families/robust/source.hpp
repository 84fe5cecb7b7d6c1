// The model's data: capture records, or a MARK file.
#pragma once

#include "host/families/robust/trip_table.hpp"

namespace gpufish::robust {

class Source {
 public:
  virtual ~Source() = default;

  virtual bool has_records() const = 0;
  // With all its years.
  virtual Study study(const Selection& selection, DataNotes& notes) const = 0;
};

// `file` and `inputs` must outlive them.
std::unique_ptr<Source> record_source(const TextFile& file, const Wanted& wanted, Options& options,
                                      InputFiles& inputs);
std::unique_ptr<Source> mark_source(const TextFile& file, const Wanted& wanted, Options& options,
                                    InputFiles& inputs);

}  // namespace gpufish::robust
