// The growth model's data, in any of their three layouts, and the form that suits them.
#pragma once

#include "host/families/family.hpp"
#include "host/families/growth/increments.hpp"

namespace gpufish::growth {

class Source {
 public:
  // `file` must outlive it.
  Source(const TextFile& file, Options& options);

  bool takes_any_liberty() const { return any_liberty_; }
  bool has_records() const { return records() != nullptr; }
  const Increments& all() const { return all_; }
  Increments select(const Selection& selection, DataNotes& notes) const;

 private:
  const Records* records() const;
  Increments increments(std::span<const Capture> captures) const;
  void count_lost_pairs(std::span<const Capture> captures, int used, DataNotes& notes) const;
  void doubt_odd_lengths(std::span<const Capture> captures, DataNotes& notes) const;
  void require_some(const Increments& increments) const;

  const TextFile& file_;
  std::optional<Records> by_capture_;
  std::optional<Pairs> by_recapture_;
  int first_month_ = 1;
  bool any_liberty_ = false;
  std::vector<std::string> warnings_;
  Increments all_;
};

// Whether each year of release has enough fish, at large for about a year, for a curve of its own.
bool supports_yearly_curves(const Increments& increments);

}  // namespace gpufish::growth
