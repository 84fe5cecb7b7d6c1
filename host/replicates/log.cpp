#include "host/replicates/log.hpp"

#include <utility>

namespace gpufish {

void add_summary(const FitSummary& fit, std::vector<double>& entry) {
  entry.insert(entry.end(), {1.0 * static_cast<int>(fit.status), fit.objective, fit.max_gradient,
                             1.0 * fit.evaluations});
}

FitSummary read_summary(EntryReader& in) {
  return {static_cast<Status>(in.integer()), in.number(), in.number(), in.integer()};
}

ReplicateLog::ReplicateLog(Journal* journal, Replicates& result)
    : journal_(journal),
      result_(result),
      is_finished_(result.fits.size()),
      next_write_(Journal::Clock::now() + Journal::kInterval) {
  if (journal == nullptr) return;
  while (const auto entry = journal->read()) {
    for (EntryReader in(*entry); !in.done(); ++kept_) {
      result.fits.at(kept_) = read_summary(in);
      for (std::vector<double>& values : result.values) values[kept_] = in.number();
      for (std::vector<float>& variances : result.variances)
        variances[kept_] = static_cast<float>(in.number());
    }
  }
  resumed_ = static_cast<int>(kept_);
}

void ReplicateLog::finished(int replicate) {
  if (journal_ == nullptr) return;
  is_finished_[replicate].store(true, std::memory_order_release);
  // The other threads go on while one writes.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || Journal::Clock::now() < next_write_) return;
  constexpr std::size_t kLongestEntry = 8192;  // so that the journal's copies stay small
  std::vector<double> entry;
  for (; kept_ < is_finished_.size() && is_finished_[kept_]; ++kept_) {
    add_summary(result_.fits[kept_], entry);
    for (const std::vector<double>& values : result_.values) entry.push_back(values[kept_]);
    for (const std::vector<float>& variances : result_.variances) entry.push_back(variances[kept_]);
    if (entry.size() >= kLongestEntry) journal_->append(std::exchange(entry, {}));
  }
  if (!entry.empty()) journal_->append(entry);
  next_write_ = Journal::Clock::now() + Journal::kInterval;
}

}  // namespace gpufish
