// The model's data: capture records, or a MARK file.
#pragma once

#include "host/families/cjs/forms.hpp"
#include "host/families/cjs/sizes.hpp"
#include "host/families/tagged_records.hpp"

namespace gpufish::cjs {

class Source {
 public:
  // `file` must outlive it.
  Source(const TextFile& file, Options& options);

  bool has_records() const { return records_.has_value(); }
  double min_length() const { return records_ ? records_->min_length() : 0.0; }
  int first_year() const { return records_ ? records_->first_year() : first_occasion_; }
  int last_year() const {
    return records_ ? records_->last_year() : first_occasion_ + marks_.occasions - 1;
  }
  Choices choices() const;
  // It refuses too few years or recaptures. The tests of fit allow for size if the form does.
  Animals select(const Selection& selection, const Form& form, DataNotes& notes) const;

 private:
  const TextFile& file_;
  std::optional<TaggedRecords> records_;
  MarkFile marks_;
  int first_occasion_ = 1;
};

}  // namespace gpufish::cjs
