#include "host/studies/checkpoint.hpp"

#include <array>
#include <bit>

#include "host/input/error.hpp"
#include "host/replicates/log.hpp"

namespace gpufish {
namespace {

using TrialValues = std::array<double, sizeof(TrialResult) / sizeof(double)>;

constexpr std::array kFitLists{&Fit::parameters,      &Fit::gradient, &Fit::values, &Fit::variances,
                               &Fit::covariance_root, &Fit::ridges,   &Fit::effects};

void add_whole_fit(const Fit& fit, std::vector<double>& entry) {
  add_summary(fit, entry);
  for (const auto list : kFitLists) add_list(fit.*list, entry);
  entry.push_back(static_cast<double>(fit.states.size()));
  for (const ParameterState state : fit.states) entry.push_back(static_cast<int>(state));
}

Fit read_whole_fit(EntryReader& in) {
  Fit fit{read_summary(in)};
  for (const auto list : kFitLists) fit.*list = in.list();
  for (const double state : in.list())
    fit.states.push_back(static_cast<ParameterState>(static_cast<int>(state)));
  return fit;
}

}  // namespace

Checkpoint::Checkpoint(const std::string& folder, const std::string& identity)
    : journal_(folder, "sweep", identity, {}) {
  if (journal_.is_taken()) refuse_at(journal_.path(), 0, "this sweep is already running");
}

std::vector<TrialResult> Checkpoint::next(
    std::size_t size, const std::function<std::vector<TrialResult>()>& compute) {
  if (const auto entry = journal_.read()) {
    EntryReader in(*entry);
    std::vector<TrialResult> block(size);
    for (TrialResult& result : block) {
      TrialValues values{};
      for (double& value : values) value = in.number();
      result = std::bit_cast<TrialResult>(values);
    }
    return block;
  }
  std::vector<TrialResult> block = compute();
  std::vector<double> entry;
  for (const TrialResult& result : block)
    std::ranges::copy(std::bit_cast<TrialValues>(result), std::back_inserter(entry));
  journal_.append(entry);
  return block;
}

Starts kept_fit(Journal* journal, const std::function<Starts()>& compute) {
  if (journal == nullptr) return compute();
  Starts starts;
  if (const auto entry = journal->read()) {
    EntryReader in(*entry);
    starts.best = read_whole_fit(in);
    starts.optima.resize(in.integer());
    for (Optimum& optimum : starts.optima) optimum = {in.integer(), in.integer()};
    while (!in.done()) {
      starts.optimum_of.push_back(in.integer());
      starts.fits.push_back(read_whole_fit(in));
    }
    return starts;
  }
  starts = compute();
  std::vector<double> entry;
  add_whole_fit(starts.best, entry);
  entry.push_back(static_cast<double>(starts.optima.size()));
  for (const Optimum& optimum : starts.optima)
    entry.insert(entry.end(), {1.0 * optimum.best_start, 1.0 * optimum.starts});
  for (std::size_t i = 0; i < starts.fits.size(); ++i) {
    entry.push_back(starts.optimum_of[i]);
    add_whole_fit(starts.fits[i], entry);
  }
  journal->append(entry);
  return starts;
}

std::vector<Fit> kept_fits(Journal* journal, const std::function<std::vector<Fit>()>& compute) {
  const auto as_starts = [&] {
    Starts starts{.fits = compute()};
    starts.optimum_of.assign(starts.fits.size(), -1);
    return starts;
  };
  return kept_fit(journal, as_starts).fits;
}

}  // namespace gpufish
