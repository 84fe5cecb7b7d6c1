#include "host/engine/card_fits.hpp"

#include <algorithm>
#include <list>
#include <numeric>
#include <semaphore>

#include "host/engine/hessian.hpp"
#include "host/engine/interruption.hpp"
#include "host/engine/search_record.hpp"
#include "kernels/card.hpp"

namespace gpufish {
namespace {

// Threads that each have a job of their own take turns, since a card has few queues for its work.
class CardTurn {
 public:
  CardTurn() { turns().acquire(); }
  CardTurn(const CardTurn&) = delete;
  CardTurn& operator=(const CardTurn&) = delete;
  ~CardTurn() { turns().release(); }

 private:
  static std::counting_semaphore<>& turns() {
    static std::counting_semaphore<> left(4);
    return left;
  }
};

CardPlan plan_of(const Problem& problem, const FitJob& job) {
  const bool keeps_roots = job.keeps_roots && takes_hessians(problem, job.detail);
  CardPlan plan{.memory = job.options.memory,
                .scale = job.preconditioner.scale,
                .diagonal = job.preconditioner.diagonal,
                .inverse_hessian = &job.preconditioner.inverse_hessian,
                .has_factors = job.patience > 0,
                .takes_outputs = job.detail != Detail::kOptimum,
                .takes_hessians = takes_hessians(problem, job.detail) && !keeps_roots,
                .takes_variances = job.detail == Detail::kVariances && !keeps_roots,
                .separable = problem.separable,
                .simulates = static_cast<bool>(job.prepare)};
  for (const Parameter& each : problem.parameters)
    plan.is_log_count.push_back(each.log_count ? 1 : 0);
  return plan;
}

// One batch, with a search in each slot.
class CardWorker {
 public:
  // The machine's threads share the host's part of the work.
  CardWorker(const Problem& problem, const FitJob& job, std::unique_ptr<Batch> batch,
             const Machine& machine, TaskQueue& queue)
      : problem_(problem),
        job_(job),
        queue_(queue),
        owned_(std::move(batch)),
        card_(dynamic_cast<CardBatch&>(*owned_)),
        machine_(machine),
        slots_(card_.capacity(), Slot{Steering(job.options)}),
        idle_(slots_.size()),
        free_places_(card_.factor_places()) {
    machine_.card = &card_;
    std::iota(idle_.begin(), idle_.end(), 0);
    std::iota(free_places_.begin(), free_places_.end(), 0);
    if (job.draws || job.data) return;
    for (const int slot : idle_) card_.set_data(slot, problem.data);
  }

  // A round takes about as long whatever its size, so slots are refilled many at a time.
  void run() {
    for (refill(); !running_.empty();) {
      stop_if_asked();
      evaluate();
      follow();
      sort_out();
      while (renew()) sort_out();
      if (running_.empty() || (running_.size() <= slots_.size() / 4 && queue_.has_more())) {
        retire();
        refill();
      }
    }
  }

 private:
  struct Slot {
    Steering search;
    int task = 0;
    Renewal renewal;
    int factor = SlotOrder::kUsual;
    int place = -1;  // that it holds among the card's factors
    std::optional<SearchOrder> order;
  };

  // Steering a search takes less time than starting a thread does, thousands of times over.
  static constexpr std::size_t kSteeredByOneThread = 4096;

  void refill() {
    std::ranges::sort(idle_);
    const TaskQueue::Range range = queue_.take(static_cast<int>(idle_.size()));
    if (range.count == 0) return;
    const std::vector<int> slots(idle_.begin(), idle_.begin() + range.count);
    idle_.erase(idle_.begin(), idle_.begin() + range.count);

    if (job_.prepare) job_.prepare(range, machine_);
    std::vector<std::uint32_t> replicates;
    std::vector<double> starts;
    for (const int slot : slots) {
      const int task = range.first + static_cast<int>(replicates.size());
      slots_[slot] = {Steering(job_.options), task};
      slots_[slot].search.begin();
      replicates.push_back(job_.first_replicate + task);
      if (double* const made = job_.data_on_device ? job_.data_on_device(task) : nullptr) {
        card_.take_data(slot, made);
      } else if (job_.data) {
        card_.set_data(slot, job_.data(task));
      }
      if (!job_.adjust_start && !starts.empty()) continue;
      Start start = job_.start;
      if (job_.adjust_start) job_.adjust_start(task, start);
      for (const auto* part : {&start.point, &start.lower, &start.upper})
        starts.insert(starts.end(), part->begin(), part->end());
    }
    if (job_.draws) card_.draw(slots, replicates);
    card_.start_searches(slots, starts);
    running_.insert(running_.end(), slots.begin(), slots.end());
    std::ranges::sort(running_);  // so that neighbouring lanes read neighbouring data
  }

  // A launch takes about as long whatever its size, so the precision that fewer searches want
  // waits.
  void evaluate() {
    const auto is_rough = [&](int slot) { return slots_[slot].search.is_rough(); };
    const bool roughly = 2 * std::ranges::count_if(running_, is_rough) > std::ssize(running_);
    in_round_ = running_;
    std::erase_if(in_round_, [&](int slot) { return is_rough(slot) != roughly; });
    readings_.resize(in_round_.size());
    card_.evaluate(in_round_, readings_, roughly ? Operation::kRoughSearch : Operation::kSearch);
    share_out(in_round_.size(), kSteeredByOneThread, machine_,
              [&](std::size_t first, std::size_t end) {
                for (std::size_t i = first; i < end; ++i) {
                  Slot& slot = slots_[in_round_[i]];
                  slot.order = slot.search.after(readings_[i]);
                }
              });
  }

  // A search whose memory has misled it gets a second order.
  void follow() {
    while (true) {
      orders_.clear();
      for (const int slot : running_) {
        if (const auto order = std::exchange(slots_[slot].order, {}))
          orders_.push_back({*order, slot, slots_[slot].factor});
      }
      if (orders_.empty()) return;
      headings_.resize(orders_.size());
      card_.follow(orders_, headings_);
      share_out(orders_.size(), kSteeredByOneThread, machine_,
                [&](std::size_t first, std::size_t end) {
                  for (std::size_t i = first; i < end; ++i) {
                    Slot& slot = slots_[orders_[i].slot];
                    if (orders_[i].order.move != SearchMove::kRetry)
                      slot.order = slot.search.after(headings_[i]);
                  }
                });
    }
  }

  void sort_out() {
    std::erase_if(running_, [&](int number) {
      Slot& slot = slots_[number];
      if (slot.renewal.is_due(slot.search, job_.patience)) {
        renewing_.push_back(number);
      } else if (slot.search.state() != Steering::State::kRunning) {
        if (slot.place >= 0) free_places_.push_back(slot.place);
        ended_.push_back(number);
      } else {
        return false;
      }
      return true;
    });
  }

  // Searches take their own Hessians as places for them fall free. False if none could.
  bool renew() {
    std::vector<int> ready;
    std::erase_if(renewing_, [&](int number) {
      int& place = slots_[number].place;
      if (place < 0 && !free_places_.empty()) {
        place = free_places_.back();
        free_places_.pop_back();
      }
      if (place >= 0) ready.push_back(number);
      return place >= 0;
    });
    if (ready.empty()) return false;
    for (std::size_t first = 0; first < ready.size(); first += hessians_at_once())
      take_factors(
          std::span(ready).subspan(first, std::min(hessians_at_once(), ready.size() - first)));
    running_.insert(running_.end(), ready.begin(), ready.end());
    std::ranges::sort(running_);
    follow();
    return true;
  }

  std::size_t hessians_at_once() const {
    const std::size_t n = problem_.parameters.size();
    return std::max<std::size_t>(machine_.threads, (std::size_t{1} << 22) / (n * n));
  }

  void take_factors(std::span<const int> numbers) {
    const std::size_t n = problem_.parameters.size();
    std::vector<Fit> fits(numbers.size());
    for (std::size_t i = 0; i < fits.size(); ++i) {
      const std::vector<double> state = card_.search_state(numbers[i]);
      record_search(slots_[numbers[i]].search, {&state[0], n}, {&state[n], n}, {&state[2 * n], n},
                    fits[i]);
    }
    const std::vector<double> all = hessians(card_, problem_, numbers, fits);
    std::vector<std::vector<double>> factors(fits.size());
    for_each_task(static_cast<int>(fits.size()), machine_, [&](int i) {
      factors[i] = damped_factor(problem_, std::span(all).subspan(i * n * n, n * n), fits[i]);
    });
    for (std::size_t i = 0; i < fits.size(); ++i) {
      Slot& slot = slots_[numbers[i]];
      card_.set_factor(slot.place, factors[i]);
      slot.factor = factors[i].empty() ? SlotOrder::kScales : slot.place;
      slot.renewal = {slot.search.evaluations(), slot.search.value()};
      slot.order = slot.search.start_over();
    }
  }

  // False if the fit needs its Hessian on the host.
  bool read_fit(int slot, const FitRow& layout, std::span<const double> row, Fit& fit) const {
    const auto part = [&](int first) { return row.subspan(first, layout.n); };
    record_search(slots_[slot].search, part(FitRow::point()), part(layout.gradient()),
                  part(layout.free()), fit);
    set_whole_objective(row[FitRow::objective()], fit);
    return complete_plain_fit(problem_, job_.detail, part(layout.curvatures()),
                              row.subspan(layout.values(), layout.outputs),
                              row.subspan(layout.variances()), fit);
  }

  void retire() {
    std::ranges::sort(ended_);
    const FitRow layout{static_cast<int>(problem_.parameters.size()),
                        problem_.kernels->sizes().outputs};
    const std::size_t width = layout.width();
    std::vector<std::optional<Fit>> unusual(ended_.size());
    card_.finish(ended_, [&](std::size_t done, std::span<const double> rows) {
      // Scoring a simulated population takes far longer than storing a fit.
      share_out(rows.size() / width, job_.prepare ? 4 : 256, machine_,
                [&](std::size_t first, std::size_t end) {
                  Fit fit;
                  for (std::size_t i = first; i < end; ++i) {
                    const int slot = ended_[done + i];
                    if (read_fit(slot, layout, rows.subspan(i * width, width), fit)) {
                      job_.collect(slots_[slot].task, fit);
                    } else {
                      unusual[done + i] = fit;
                    }
                  }
                });
    });
    complete_on_host(unusual);
    queue_.finished(static_cast<int>(ended_.size()));
    idle_.insert(idle_.end(), ended_.begin(), ended_.end());
    ended_.clear();
  }

  void complete_on_host(std::span<std::optional<Fit>> unusual) {
    for (std::size_t next = 0; next < unusual.size();) {
      std::vector<int> slots;
      std::vector<Fit> fits;
      for (; next < unusual.size() && fits.size() < hessians_at_once(); ++next) {
        if (!unusual[next]) continue;
        slots.push_back(ended_[next]);
        fits.push_back(std::move(*unusual[next]));
      }
      complete_fits(card_, problem_, job_.detail, slots, fits, machine_.threads);
      for_each_task(static_cast<int>(fits.size()), machine_,
                    [&](int i) { job_.collect(slots_[slots[i]].task, fits[i]); });
    }
  }

  const Problem& problem_;
  const FitJob& job_;
  TaskQueue& queue_;
  std::unique_ptr<Batch> owned_;
  CardBatch& card_;
  Machine machine_;
  std::vector<Slot> slots_;
  // Each slot is in one of these four.
  std::vector<int> idle_;
  std::vector<int> running_;
  std::vector<int> renewing_;
  std::vector<int> ended_;
  std::vector<int> in_round_;
  std::vector<int> free_places_;
  std::vector<TrialReading> readings_;
  std::vector<SlotOrder> orders_;
  std::vector<SearchHeading> headings_;
};

}  // namespace

void run_fits_on_card(const Problem& problem, const Machine& machine, const FitJob& job) {
  const CardTurn turn;
  const CardPlan plan = plan_of(problem, job);
  BatchRequest request = machine.request(job.tasks - job.first_task);
  request.plan = &plan;
  const int batches = request.sharers;
  const Machine helpers{Backend::kCuda, machine.threads / batches};
  TaskQueue queue(job.tasks, machine, job.first_task);
  // All have their memory before any begins.
  std::list<CardWorker> workers;
  for (; request.sharers > 0; --request.sharers)
    workers.emplace_back(problem, job,
                         problem.kernels->make_batch(request, job.draws.value_or(Draws{})), helpers,
                         queue);
  std::atomic<int> begun = 0;
  queue.run(batches, [&] { std::next(workers.begin(), begun++)->run(); });
}

}  // namespace gpufish
