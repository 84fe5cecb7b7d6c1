// What a journal keeps of a sweep's blocks of trials, and of a base fit.
#pragma once

#include <functional>

#include "host/output/journal.hpp"
#include "host/studies/starts.hpp"
#include "host/studies/trials.hpp"

namespace gpufish {

class Checkpoint {
 public:
  // Refuses if the same sweep is already running in that folder.
  Checkpoint(const std::string& folder, const std::string& identity);

  // The next block, of `size` outcomes: from the log if it is there, or else from `compute`.
  std::vector<TrialResult> next(std::size_t size,
                                const std::function<std::vector<TrialResult>()>& compute);
  int blocks_resumed() const { return journal_.entries_read(); }
  void remove() { journal_.remove(); }

 private:
  Journal journal_;
};

// Likewise. `starts.best` is the fit, with or without other starts.
Starts kept_fit(Journal* journal, const std::function<Starts()>& compute);
std::vector<Fit> kept_fits(Journal* journal, const std::function<std::vector<Fit>()>& compute);

}  // namespace gpufish
