#include "host/studies/mcmc.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <map>

#include "host/engine/effects.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/input/error.hpp"
#include "host/maths/statistics.hpp"
#include "host/studies/mixing.hpp"

namespace gpufish {
namespace {

Geometry geometry_of(const Problem& problem, const Fit& base) {
  Geometry geometry{cold_job(problem).start};
  geometry.start.point = base.parameters;
  const std::size_t n = base.parameters.size();
  for (std::size_t k = 0; k < n; ++k) {
    if (base.states[k] == ParameterState::kFree && !base.covariance_root.empty()) {
      const auto row = std::span(base.covariance_root).subspan(k * n, n);
      geometry.root.insert(geometry.root.end(), row.begin(), row.end());
    } else if (!has_run_off(base.states[k])) {
      // Against a bound the posterior falls away at the rate of the gradient.
      const double scale = problem.parameters[k].scale;
      const double width = base.states[k] == ParameterState::kOnBound
                               ? 1.0 / std::abs(base.gradient[k])
                               : 0.1 * scale;
      geometry.root.resize(geometry.root.size() + n);
      geometry.root[geometry.root.size() - n + k] = std::min(width, 5.0 * scale);
    }
  }
  if (geometry.root.empty()) throw InputError("no parameter has a proper posterior to sample");
  geometry.prepare();
  return geometry;
}

// By restart and chain, the entries of an earlier run's journal. Each has those two numbers, the
// chain's state, and the draws that it has kept since the entry before.
using ChainEntries = std::map<std::pair<int, int>, std::vector<std::vector<double>>>;

ChainEntries read_entries(Journal* journal) {
  ChainEntries entries;
  if (journal == nullptr) return entries;
  while (auto entry = journal->read()) {
    EntryReader in(*entry);
    entries[{in.integer(), in.integer()}].push_back(std::move(*entry));
  }
  return entries;
}

// Runs some of the chains, on one thread's batch.
class ChainGroup {
 public:
  ChainGroup(const Fit& base, const McmcPlan& plan, Batch& batch, Posterior& posterior)
      : base_(base),
        plan_(plan),
        batch_(batch),
        posterior_(posterior),
        n_(base.parameters.size()) {}

  void run(const Geometry& geometry, TaskQueue::Range range, const ChainEntries& earlier,
           const std::function<void(int)>& progress) {
    std::vector<Chain> chains;
    std::vector<int> running;
    for (int i = 0; i < range.count; ++i) {
      chains.emplace_back(
          geometry, plan_.sampler, plan_.warmup,
          StreamKey{plan_.seed, static_cast<std::uint32_t>(range.first + i), Purpose::kChain});
      running.push_back(i);
    }
    const int length = plan_.warmup + plan_.draws * plan_.thin;
    std::vector<Saved> saved(range.count, {0, Journal::Clock::now()});
    int resumed = 0;
    for (int i = 0; i < range.count; ++i) {
      const auto own = earlier.find({posterior_.restarts, range.first + i});
      if (own == earlier.end()) continue;
      saved[i].draws = restore(chains[i], range.first + i, own->second);
      resumed += chains[i].iterations();
    }
    progress(resumed);
    const auto is_done = [&](int i) { return chains[i].iterations() == length; };
    for (std::erase_if(running, is_done); !running.empty(); std::erase_if(running, is_done)) {
      inputs_.clear();
      for (const int i : running)
        inputs_.insert(inputs_.end(), chains[i].trial().begin(), chains[i].trial().end());
      const double* result = evaluate(Operation::kSearch, 1 + n_);
      int ended = 0;
      for (const int i : running) {
        if (chains[i].tell(result[0], {result + 1, n_})) {
          keep(chains[i], range.first + i);
          ++ended;
          if (is_done(i) || Journal::Clock::now() > saved[i].time + Journal::kInterval)
            save(chains[i], range.first + i, saved[i]);
        }
        result += 1 + n_;
      }
      progress(ended);
    }
    for (int i = 0; i < range.count; ++i) posterior_.chains[range.first + i] = chains[i].summary();
    report(static_cast<std::size_t>(range.first) * plan_.draws,
           static_cast<std::size_t>(range.count) * plan_.draws);
  }

 private:
  struct Saved {
    int draws;
    Journal::Clock::time_point time;
  };

  std::size_t place_of(int chain, int draw) const {
    return static_cast<std::size_t>(chain) * plan_.draws + draw;
  }

  void save(const Chain& chain, int number, Saved& saved) const {
    if (plan_.journal == nullptr) return;
    std::vector<double> entry{1.0 * posterior_.restarts, 1.0 * number};
    chain.save(entry);
    for (; saved.draws < (chain.iterations() - plan_.warmup) / plan_.thin; ++saved.draws) {
      for (std::size_t i = 0; i < n_; ++i)
        entry.push_back(posterior_.values[i][place_of(number, saved.draws)]);
    }
    plan_.journal->append(entry);
    saved.time = Journal::Clock::now();
  }

  // Returns the number of its draws.
  int restore(Chain& chain, int number, const std::vector<std::vector<double>>& entries) {
    int draws = 0;
    for (const std::vector<double>& entry : entries) {
      EntryReader in(entry);
      in.integer();
      in.integer();
      for (chain.restore(in); !in.done(); ++draws) {
        for (std::size_t i = 0; i < n_; ++i)
          posterior_.values[i][place_of(number, draws)] = in.number();
      }
    }
    return draws;
  }

  // Every row uses the data in slot 0.
  const double* evaluate(Operation operation, std::size_t width) {
    slots_.resize(inputs_.size() / n_);
    results_.resize(slots_.size() * width);
    batch_.run(operation, slots_, inputs_, results_);
    return results_.data();
  }

  void keep(const Chain& chain, int number) {
    const int after_warmup = chain.iterations() - plan_.warmup;
    if (after_warmup <= 0 || after_warmup % plan_.thin != 0) return;
    const std::size_t place = place_of(number, after_warmup / plan_.thin - 1);
    for (std::size_t i = 0; i < n_; ++i) posterior_.values[i][place] = chain.point()[i];
  }

  void report(std::size_t first, std::size_t count) {
    constexpr std::size_t kAtOnce = 1024;
    std::vector<std::vector<double>>& values = posterior_.values;
    for (const std::size_t end = first + count; first < end; first += kAtOnce) {
      const std::size_t stop = std::min(end, first + kAtOnce);
      inputs_.clear();
      for (std::size_t draw = first; draw < stop; ++draw) {
        for (std::size_t i = 0; i < n_; ++i) inputs_.push_back(values[i][draw]);
      }
      const double* output = evaluate(Operation::kReport, values.size() - n_);
      for (std::size_t draw = first; draw < stop; ++draw) {
        for (std::size_t q = 0; q < values.size(); ++q) {
          const double value = q < n_ ? values[q][draw] : *output++;
          values[q][draw] = std::isnan(base_.values[q]) ? kMissing : value;
        }
      }
    }
  }

  const Fit& base_;
  const McmcPlan& plan_;
  Batch& batch_;
  Posterior& posterior_;
  std::size_t n_;
  std::vector<int> slots_;
  std::vector<double> inputs_;
  std::vector<double> results_;
};

// The mean and covariance of some draws, in place of the mode and its curvature. That covariance
// has the weight `trust`, and the present one the rest. False if they have no such shape.
bool reshape(const Posterior& posterior, double trust, Geometry& geometry) {
  const std::size_t n = geometry.start.point.size();
  std::vector<std::size_t> moving;
  for (std::size_t i = 0; i < n; ++i) {
    if (variance_of(posterior.values[i]) > 0.0) moving.push_back(i);
  }
  const auto count = std::ssize(moving);
  if (moving.size() * n != geometry.root.size()) return false;
  const auto draws = std::ssize(posterior.values[0]);
  Eigen::MatrixXd terms(draws + count, count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Eigen::Map<const Eigen::ArrayXd> own(posterior.values[moving[i]].data(), draws);
    terms.col(i).head(draws) =
        (own - own.mean()) * std::sqrt(trust / static_cast<double>(draws - 1));
    for (Eigen::Index k = 0; k < count; ++k)
      terms(draws + k, i) = std::sqrt(1.0 - trust) * geometry.root[k * n + moving[i]];
  }
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count, count);
  covariance.selfadjointView<Eigen::Lower>().rankUpdate(terms.transpose());
  const Eigen::LLT<Eigen::MatrixXd> factor(covariance);
  if (factor.info() != Eigen::Success) return false;
  std::ranges::fill(geometry.root, 0.0);
  for (Eigen::Index i = 0; i < count; ++i) {
    geometry.start.point[moving[i]] = mean_of(posterior.values[moving[i]]);
    for (Eigen::Index k = 0; k <= i; ++k)
      geometry.root[k * n + moving[i]] = factor.matrixLLT()(i, k);
  }
  geometry.prepare();
  return true;
}

bool has_mixed(const Posterior& posterior, std::size_t parameters, int chains) {
  return std::ranges::none_of(
      std::span(posterior.values).first(parameters),
      [&](const auto& draws) { return mixing_of(draws, chains).rhat > kMixedRhat; });
}

Posterior run_chains(const Problem& problem, const Fit& base, const Geometry& geometry,
                     const McmcPlan& plan, int restart, const ChainEntries& earlier,
                     const Machine& machine) {
  Posterior posterior{
      {base.values.size(), std::vector<double>(static_cast<std::size_t>(plan.chains) * plan.draws)},
      std::vector<ChainSummary>(plan.chains),
      restart};
  const std::int64_t total = plan.chains * (plan.warmup + std::int64_t{plan.draws} * plan.thin);
  std::atomic<std::int64_t> done = 0;
  const auto progress = [&](int iterations) {
    if (machine.progress) machine.progress(done += iterations, total);
  };

  const BatchRequest request = machine.request(plan.chains);
  TaskQueue queue(plan.chains, machine);
  queue.run(std::min(request.sharers, machine.threads), [&] {
    const auto batch = problem.kernels->make_batch(request, {});
    batch->set_data(0, problem.data);
    ChainGroup group(base, plan, *batch, posterior);
    for (auto range = queue.take(request.capacity); range.count > 0;
         range = queue.take(request.capacity)) {
      group.run(geometry, range, earlier, progress);
    }
  });
  return posterior;
}

Posterior run_until_mixed(const Problem& problem, const Fit& base, const McmcPlan& plan,
                          const Machine& machine) {
  constexpr int kMostRestarts = 3;
  // Draws for each parameter: enough to say something of a covariance, and to estimate it.
  constexpr double kFew = 5.0;
  constexpr double kEnough = 40.0;
  const std::size_t n = problem.parameters.size();
  Geometry geometry = geometry_of(problem, base);
  const ChainEntries earlier = read_entries(plan.journal);
  Posterior posterior = run_chains(problem, base, geometry, plan, 0, earlier, machine);
  const double each = static_cast<double>(posterior.values[0].size()) / static_cast<double>(n);
  if (plan.warmup == 0 || each < kFew) return posterior;
  const double trust = each < kEnough ? each / (each + kFew) : 1.0;
  for (int restart = 1; restart <= kMostRestarts && !has_mixed(posterior, n, plan.chains) &&
                        reshape(posterior, trust, geometry);
       ++restart) {
    McmcPlan longer = plan;
    if (plan.sampler == Sampler::kHamiltonian) longer.thin <<= restart - 1;
    posterior = run_chains(problem, base, geometry, longer, restart, earlier, machine);
  }
  return posterior;
}

}  // namespace

Posterior run_mcmc(const Problem& problem, const Fit& base, const McmcPlan& plan,
                   const Machine& machine) {
  Posterior posterior;
  machine.with_room([&](const Machine& able) {
    // Chains that begin again on the CPU cannot add to the journal of those on the card.
    McmcPlan own = plan;
    if (able.backend != machine.backend) own.journal = nullptr;
    posterior = run_until_mixed(problem, base, own, able);
  });
  add_effects_uncertainty(problem, posterior.values, plan.seed, 0, machine);
  return posterior;
}

}  // namespace gpufish
