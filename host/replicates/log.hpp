// Keeps a run's leading replicates in its journal, as they are finished.
#pragma once

#include <atomic>

#include "host/output/journal.hpp"
#include "host/replicates/replicates.hpp"

namespace gpufish {

class ReplicateLog {
 public:
  // It fills `result`, which has its sizes, with those of an earlier run. The journal may be null.
  ReplicateLog(Journal* journal, Replicates& result);

  // How many that was.
  int resumed() const { return resumed_; }
  // Any thread may call it, once the replicate is in the result.
  void finished(int replicate);

 private:
  Journal* journal_;
  Replicates& result_;
  int resumed_ = 0;
  std::mutex mutex_;
  std::vector<std::atomic<bool>> is_finished_;
  std::size_t kept_ = 0;
  Journal::Clock::time_point next_write_;
};

void add_summary(const FitSummary& fit, std::vector<double>& entry);
FitSummary read_summary(EntryReader& in);

}  // namespace gpufish
