#include "host/engine/fit_batch.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/card_fits.hpp"
#include "host/engine/effects.hpp"
#include "host/engine/hessian.hpp"
#include "host/engine/interruption.hpp"
#include "host/engine/search_record.hpp"
#include "host/engine/split_batch.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

// Idle slots are refilled once they have wasted this many whole rounds, which is about what it
// costs to finish and redraw a scattered part of the batch. Short fits so stay in whole packs.
constexpr int kRoundsWorthRefilling = 4;

Fit record_of(const Lbfgs& search) {
  Fit fit;
  record_search(search, search.point(), search.gradient(), search.free(), fit);
  return fit;
}

// One thread's batch, with a search for each slot. A round takes at most `round_size` of them.
class Worker {
 public:
  Worker(const Problem& problem, const FitJob& job, std::unique_ptr<Batch> batch, int round_size,
         const Machine& machine, TaskQueue& queue)
      : problem_(problem),
        job_(job),
        machine_(machine),
        queue_(queue),
        round_size_(round_size),
        tasks_(batch->capacity()),
        renewals_(batch->capacity()),
        own_preconditioners_(batch->capacity()),
        shears_(batch->capacity()),
        idle_(batch->capacity()),
        batch_(std::move(batch)) {
    std::iota(idle_.begin(), idle_.end(), 0);
    while (searches_.size() < idle_.size()) searches_.emplace_back(job.preconditioner, job.options);
    auto* inner = dynamic_cast<laplace::EffectsBatch*>(batch_.get());
    if (inner != nullptr) inner->take_differences_one_way(job.has_rough_errors);
    if (job.draws || job.data) return;
    for (const int slot : idle_) batch_->set_data(slot, problem.data);
  }

  // Takes one round. False once there is none.
  bool advance() {
    if (has_spares() ? running_.empty() || ended_.size() >= round_size_ / 2
                     : running_.empty() || wasted_ >= kRoundsWorthRefilling * searches_.size()) {
      retire();
      refill();
    }
    if (running_.empty()) return false;
    evaluate();
    end_round();
    return true;
  }

 private:
  bool has_spares() const { return round_size_ < searches_.size(); }

  void refill() {
    std::ranges::sort(idle_);
    const TaskQueue::Range range = queue_.take(static_cast<int>(idle_.size()));
    const std::vector<int> slots(idle_.begin(), idle_.begin() + range.count);
    idle_.erase(idle_.begin(), idle_.begin() + range.count);

    wasted_ = 0;
    if (job_.prepare && range.count > 0) job_.prepare(range, machine_);
    std::vector<std::uint32_t> replicates;
    for (const int slot : slots) {
      const int task = tasks_[slot] = range.first + static_cast<int>(replicates.size());
      replicates.push_back(job_.first_replicate + task);
      if (job_.data) batch_->set_data(slot, job_.data(task));
      start_ = job_.start;
      if (job_.adjust_start) job_.adjust_start(task, start_);
      searches_[slot].start(start_);
      if (job_.shears) shears_[slot] = job_.shears(task);
      renewals_[slot] = {};
      own_preconditioners_[slot] = {};
    }
    if (job_.draws) batch_->draw(slots, replicates);
    if (auto* inner = dynamic_cast<laplace::EffectsBatch*>(batch_.get())) {
      for (const int slot : slots)
        inner->begin_fit(slot,
                         job_.draws || job_.prepare ? std::span<const double>() : job_.effects);
    }
    running_.insert(running_.end(), slots.begin(), slots.end());
    if (!has_spares()) std::ranges::sort(running_);  // into whole packs
  }

  // The oldest searches that want one precision. Those that want double wait until they fill whole
  // packs, which have half the lanes.
  Operation choose_round() {
    const auto is_rough = [&](int slot) { return searches_[slot].is_rough(); };
    const auto rough = static_cast<std::size_t>(std::ranges::count_if(running_, is_rough));
    const std::size_t half = has_spares() ? std::max<std::size_t>(1, round_size_ / 2) : round_size_;
    const std::size_t whole = (running_.size() - rough) / half * half;
    const bool roughly = rough > 0 && whole == 0;
    in_round_ = running_;
    std::erase_if(in_round_, [&](int slot) { return is_rough(slot) != roughly; });
    in_round_.resize(std::min(round_size_, whole > 0 ? whole : in_round_.size()));
    return roughly ? Operation::kRoughSearch : Operation::kSearch;
  }

  void evaluate() {
    const std::size_t n = problem_.parameters.size();
    const Operation operation = choose_round();
    inputs_.clear();
    for (const int slot : in_round_) {
      inputs_.insert(inputs_.end(), searches_[slot].trial().begin(), searches_[slot].trial().end());
    }
    results_.resize(in_round_.size() * (1 + n));
    batch_->run(operation, in_round_, inputs_, results_);
  }

  void end_round() {
    const std::size_t n = problem_.parameters.size();
    const double* result = results_.data();
    for (const int slot : in_round_) {
      searches_[slot].tell(result[0], {result + 1, n});
      result += 1 + n;
    }
    give_products();
    if (job_.watch) job_.watch(searches_[running_[0]]);
    std::size_t kept = 0;
    for (const int slot : running_) {
      if (renewals_[slot].is_due(searches_[slot], job_.patience)) renew(slot);
      if (searches_[slot].state() == Lbfgs::State::kRunning) {
        running_[kept++] = slot;
      } else {
        ended_.push_back(slot);
      }
    }
    running_.resize(kept);
    wasted_ += ended_.size();
  }

  // A search that has had to forget its steps asks for a second product.
  void give_products() {
    const SquaredRoot& matrix = job_.preconditioner.inverse_hessian;
    const auto row = [&](std::size_t i) {
      return std::span(factors_).subspan(i * matrix.width(), matrix.width());
    };
    for (std::vector<int> waiting = in_round_;;) {
      std::erase_if(waiting, [&](int slot) { return !searches_[slot].awaits_product(); });
      if (waiting.empty()) return;
      factors_.resize(waiting.size() * matrix.width());
      for (std::size_t i = 0; i < waiting.size(); ++i) {
        const std::span<float> x = row(i);
        const std::vector<Shear>& steps = shears_[waiting[i]];
        searches_[waiting[i]].write_factor(x);
        for (auto step = steps.rbegin(); step != steps.rend(); ++step)
          x[step->from] += step->weight * x[step->to];
      }
      batch_->multiply(matrix, factors_);
      for (std::size_t i = 0; i < waiting.size(); ++i) {
        const std::span<float> x = row(i);
        for (const Shear& step : shears_[waiting[i]]) x[step.to] += step.weight * x[step.from];
        searches_[waiting[i]].take_product(x);
      }
    }
  }

  void renew(int slot) {
    Lbfgs& search = searches_[slot];
    const Fit fit = record_of(search);
    const std::vector<double> hessian = hessians(*batch_, problem_, {&slot, 1}, {&fit, 1});
    renewals_[slot] = {search.evaluations(), search.value()};
    own_preconditioners_[slot] = {
        job_.preconditioner.scale, {}, damped_factor(problem_, hessian, fit)};
    search.adopt(own_preconditioners_[slot]);
  }

  void set_whole_objectives(std::vector<Fit>& fits) {
    inputs_ = stacked_parameters(fits);
    results_.resize(fits.size());
    batch_->run(Operation::kObjective, ended_, inputs_, results_);
    for (std::size_t i = 0; i < fits.size(); ++i) set_whole_objective(results_[i], fits[i]);
  }

  void retire() {
    if (ended_.empty()) return;
    std::ranges::sort(ended_);
    std::vector<Fit> fits;
    fits.reserve(ended_.size());
    for (const int slot : ended_) fits.push_back(record_of(searches_[slot]));
    set_whole_objectives(fits);
    complete_fits(*batch_, problem_, job_.detail, ended_, fits);
    for (std::size_t i = 0; i < fits.size(); ++i) job_.collect(tasks_[ended_[i]], fits[i]);
    queue_.finished(static_cast<int>(fits.size()));
    idle_.insert(idle_.end(), ended_.begin(), ended_.end());
    ended_.clear();
  }

  const Problem& problem_;
  const FitJob& job_;
  Machine machine_;
  TaskQueue& queue_;
  std::size_t round_size_;
  // By slot.
  std::vector<Lbfgs> searches_;
  std::vector<int> tasks_;
  std::vector<Renewal> renewals_;
  std::vector<Preconditioner> own_preconditioners_;
  std::vector<std::vector<Shear>> shears_;
  // Each slot is in one of these three.
  std::vector<int> idle_;
  std::vector<int> running_;
  std::vector<int> ended_;
  std::vector<int> in_round_;
  Start start_;
  std::vector<double> inputs_;
  std::vector<double> results_;
  std::vector<float> factors_;
  std::size_t wasted_ = 0;  // rounds of idle slots, since the last refill
  std::unique_ptr<Batch> batch_;
};

void precondition(FitJob& job, const Problem& problem, const std::vector<double>& root) {
  const std::size_t n = problem.parameters.size();
  // A Hessian costs about 3n evaluations, and most warm searches end sooner than that without one.
  if (problem.stiff) job.patience = 100 + static_cast<int>(n);
  // Remembering a whole search cuts its evaluations by up to 2.5 times, but each step reads it all.
  if (problem.stiff) job.options.memory = std::clamp(30'000 / static_cast<int>(n), 20, 100);
  job.preconditioner = {job.preconditioner.scale};
  if (problem.separable == std::ssize(problem.parameters)) {
    for (std::size_t i = 0; i < root.size(); i += n + 1)
      job.preconditioner.diagonal.push_back(root[i] * root[i]);
  } else {
    job.preconditioner.inverse_hessian = SquaredRoot(root, n);
  }
}

// Idle lanes cost as much as busy ones once a pack has outgrown the cache. Replicates never change
// their back end, so that a shard's results do not depend on its size.
bool wastes_wide_packs(const Problem& problem, const FitJob& job) {
  constexpr int kLargeScratch = 100'000;
  return job.tasks <= 4 && !job.draws && !job.data &&
         problem.kernels->sizes().scratch > kLargeScratch;
}

// Whether a job is too small for a card must not depend on the machine, or on the size of a shard.
bool is_small(const FitJob& job) {
  constexpr int kFewestForCard = 32;
  return job.is_single || (job.tasks < kFewestForCard && !job.draws && !job.data);
}

void run_workers(const Problem& problem, const Machine& machine, const FitJob& job) {
  // A large --batch-size must not fill the memory with searches.
  constexpr std::size_t kSearchBytes = std::size_t{1} << 28;
  const std::size_t each = 2 * sizeof(float) * problem.parameters.size() * job.options.memory;
  const Machine host = machine.host();
  // With random effects, the card takes the inner searches, which are nearly all the work.
  BatchRequest request = (is_small(job) ? host : machine).request(job.tasks);
  request.capacity =
      static_cast<int>(std::min<std::size_t>(request.capacity, 1 + kSearchBytes / each));
  if (wastes_wide_packs(problem, job) && request.backend == Backend::kAvx512)
    request.backend = Backend::kAvx2;
  // Long searches end at scattered times. Spare ones then keep the packs full, until a whole pack
  // of slots can be finished and drawn again.
  const int round_size = request.capacity;
  if (problem.stiff && job.tasks > 4 * round_size * machine.threads)
    request.capacity += job.options.rough_beyond < kInfinity ? round_size : round_size / 2;
  const bool splits = machine.backend == Backend::kCuda && machine.single_hessians_on_card &&
                      job.is_single && problem.effects.empty();
  TaskQueue queue(job.tasks, machine, job.first_task);
  queue.run(request.sharers, [&] {
    auto batch = problem.kernels->make_batch(request, job.draws.value_or(Draws{}));
    if (splits) batch = with_wide_work_on_device(std::move(batch), problem, request);
    Worker worker(problem, job, std::move(batch), round_size, host.alone(), queue);
    while (worker.advance()) stop_if_asked();
  });
}

}  // namespace

FitJob cold_job(const Problem& problem) {
  FitJob job;
  job.patience = problem.stiff ? 40 : 0;
  if (!problem.effects.empty()) job.options.runaway = kRunawayGradient;
  if (!problem.start_root.empty()) precondition(job, problem, problem.start_root);
  for (const Parameter& parameter : problem.parameters) {
    job.start.point.push_back(parameter.start);
    job.start.lower.push_back(parameter.lowest);
    job.start.upper.push_back(parameter.highest);
    job.preconditioner.scale.push_back(parameter.scale);
  }
  return job;
}

std::vector<double> search_root(const Problem& problem, const Fit& fit) {
  const std::size_t n = problem.parameters.size();
  std::vector<double> root = fit.covariance_root;
  for (std::size_t i = 0; i < n && !root.empty(); ++i) {
    if (fit.states[i] != ParameterState::kFree)
      root[i * n + i] = std::sqrt(0.1) * problem.parameters[i].scale;
  }
  return root;
}

FitJob warm_job(const Problem& problem, const Fit& fit) {
  FitJob job = cold_job(problem);
  precondition(job, problem, search_root(problem, fit));
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    // A search that began on a plateau could not leave it, whatever its own data said.
    if (!has_run_off(fit.states[i]) && fit.states[i] != ParameterState::kAtLimit)
      job.start.point[i] = fit.parameters[i];
  }
  job.effects = effects_to_start_from(fit);
  return job;
}

FitJob refit_job(const Problem& problem, const Fit& fit) {
  FitJob job = warm_job(problem, fit);
  // Set on the built-in examples. A separable search's last two steps each gain many digits.
  if (problem.effects.empty() && problem.kernels->plays_singles())
    job.options.rough_beyond = job.preconditioner.diagonal.empty() ? 1e-5 : 0.1;
  return job;
}

void run_fits(const Problem& problem, const Machine& machine, const FitJob& job) {
  machine.with_room([&](const Machine& able) {
    const bool is_for_card =
        able.backend == Backend::kCuda && !is_small(job) && problem.effects.empty();
    is_for_card ? run_fits_on_card(problem, able, job) : run_workers(problem, able, job);
  });
}

}  // namespace gpufish
