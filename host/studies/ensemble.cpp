#include "host/studies/ensemble.hpp"

#include <algorithm>

#include "host/engine/interruption.hpp"

namespace gpufish {
namespace {

std::vector<double> flattened(const Eigen::MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace

Ensemble::Ensemble(const Problem& problem, const Fit& base, const McmcPlan& plan,
                   const Machine& machine)
    : base_(base),
      plan_(plan),
      machine_(machine),
      coordinates_(problem, base),
      metric_(metric_at_mode(problem, base, coordinates_)),
      last_iteration_(plan.warmup + std::int64_t{plan.draws} * plan.thin),
      spacing_(plan.thin) {
  const bool leaps = plan.sampler == Sampler::kHamiltonian;
  bool singles = leaps && problem.effects.empty() && problem.kernels->plays_singles();
  // A thread would gain nothing by taking less than a register of chains.
  const int lanes = (machine.backend == Backend::kAvx512 ? 8 : 4) * (singles ? 2 : 1);
  Machine sharing = machine;
  sharing.threads = std::min(machine.threads, (plan.chains + lanes - 1) / lanes);
  const BatchRequest request = sharing.request(plan.chains);
  for (int i = 0; i < request.sharers; ++i) movers_.emplace_back(problem, coordinates_, request);
  const Eigen::VectorXd mode = coordinates_.mode();
  singles = singles && movers_[0].is_precise_in_singles(mode, metric_);
  for (ChainMover& mover : movers_) mover.use_singles(singles);

  // The best steps for a standard normal (Roberts and others 1997; Beskos and others 2013).
  const auto n = static_cast<double>(coordinates_.size());
  for (std::uint32_t i = 0; std::cmp_less(i, plan.chains); ++i) {
    chains_.push_back({.key = {plan.seed, i, Purpose::kChain},
                       .step = leaps ? std::pow(n, -0.25) : 2.38 / std::sqrt(n)});
  }
  while (const auto entry = plan.journal != nullptr ? plan.journal->read() : std::nullopt)
    restore(*entry);
  share_chains([&](ChainMover& mover, std::span<Chain> chains) {
    iteration_ > 0 ? mover.settle(chains) : mover.scatter(chains, mode, metric_);
  });
}

void Ensemble::share_chains(const std::function<void(ChainMover&, std::span<Chain>)>& work) {
  TaskQueue queue(plan_.chains, machine_);
  const auto count = static_cast<int>(movers_.size());
  for_each_task(count, {.threads = count}, [&](int i) {
    const int capacity = movers_[i].batch().capacity();
    for (auto range = queue.take(capacity); range.count > 0; range = queue.take(capacity))
      work(movers_[i], std::span(chains_).subspan(range.first, range.count));
  });
}

double Ensemble::mean_log_step() const {
  double sum = 0.0;
  for (const Chain& chain : chains_) sum += std::log(chain.step);
  return sum / plan_.chains;
}

// The length of a trajectory varies, so that no direction can resonate. All chains share it.
void Ensemble::advance(std::int64_t count, double duration, double gain) {
  constexpr double kMostLeaps = 256.0;
  const double usual = duration / std::exp(mean_log_step());
  share_chains([&](ChainMover& mover, std::span<Chain> chains) {
    for (Move move{.iteration = iteration_, .gain = gain}; move.iteration < iteration_ + count;
         ++move.iteration) {
      if (plan_.sampler == Sampler::kHamiltonian) {
        RandomStream stream({plan_.seed, ~0U, Purpose::kChain},
                            static_cast<std::uint32_t>(move.iteration));
        const double leaps = std::min(usual, kMostLeaps) * (0.5 + stream.uniform());
        move.leaps = static_cast<int>(std::ceil(leaps));
        move.leap_size = leaps / move.leaps;
      }
      stop_if_asked();
      mover.move(chains, metric_, move);
    }
  });
  iteration_ += count;
  if (machine_.progress) machine_.progress(iteration_, last_iteration_);
}

// Each chain adapts its own step, ever more slowly. At the end they all take the mean.
void Ensemble::run_stage(std::int64_t end, double duration, MetricLearner* learner) {
  const std::int64_t first = iteration_;
  const std::int64_t lap = std::max(1, plan_.warmup / 200);
  Eigen::MatrixXd points(coordinates_.size(), plan_.chains);
  Eigen::MatrixXd gradients = points;
  while (iteration_ < end) {
    advance(std::min(lap, end - iteration_), duration,
            1.5 / std::sqrt(static_cast<double>(iteration_ - first + lap)));
    if (learner == nullptr) continue;
    for (int i = 0; i < plan_.chains; ++i) {
      points.col(i) = chains_[i].point;
      gradients.col(i) = chains_[i].gradient;
    }
    learner->add(points, gradients);
  }
  const double step = std::exp(mean_log_step());
  for (Chain& chain : chains_) chain.step = step;
}

// The first stage has short trajectories, which let the chains down gently from their starts.
// Three more learn the posterior's shape, and the last only fits the step to it.
void Ensemble::warm_up() {
  for (const int percent : {10, 25, 50, 85, 100}) {
    const std::int64_t end = std::int64_t{plan_.warmup} * percent / 100;
    if (iteration_ >= end) continue;
    MetricLearner learner(chains_[0].point);
    const bool learns = percent > 10 && percent < 100;
    run_stage(end, kQuarterTurn * (percent == 10 ? 0.25 : metric_.width),
              learns ? &learner : nullptr);
    std::optional<Metric> learnt = learner.metric(metric_, coordinates_);
    if (learnt) metric_ = std::move(*learnt);
    save(learnt.has_value());
  }
}

void Ensemble::run_to(std::int64_t moves_wanted) {
  const std::size_t n = coordinates_.parameters();
  last_iteration_ = plan_.warmup + moves_wanted;
  std::vector<double> shares(n);
  while (iteration_ < last_iteration_) {
    advance(std::min(spacing_ - moves() % spacing_, last_iteration_ - iteration_),
            kQuarterTurn * metric_.width, 0.0);
    if (moves() % spacing_ == 0) {
      std::vector<double> row(chains_.size() * n);
      for (std::size_t i = 0; i < chains_.size(); ++i)
        coordinates_.place(chains_[i].point, std::span(row).subspan(i * n, n), shares);
      if (plan_.journal != nullptr) add_list(row, unsaved_);
      keep(std::move(row));
    }
    if (Journal::Clock::now() > saved_at_ + Journal::kInterval) save(false);
  }
  save(false);
}

void Ensemble::keep(std::vector<double> row) {
  rows_.push_back(std::move(row));
  if (std::ssize(rows_) < 2 * std::int64_t{plan_.draws}) return;
  for (std::size_t i = 1; i < rows_.size(); i += 2) rows_[i / 2] = std::move(rows_[i]);
  rows_.resize(plan_.draws);
  spacing_ *= 2;
}

// An entry has the iteration, the metric if it is new, the chains, and the rows since the last.
void Ensemble::save(bool with_metric) {
  if (plan_.journal == nullptr) return;
  std::vector<double> entry{static_cast<double>(iteration_), metric_.width};
  add_list(with_metric ? flattened(metric_.root) : std::vector<double>{}, entry);
  for (const Chain& chain : chains_) {
    entry.insert(entry.end(), {chain.step, chain.acceptance, 1.0 * chain.divergences,
                               static_cast<double>(chain.evaluations)});
    entry.insert(entry.end(), chain.point.begin(), chain.point.end());
  }
  entry.insert(entry.end(), unsaved_.begin(), unsaved_.end());
  plan_.journal->append(entry);
  unsaved_.clear();
  saved_at_ = Journal::Clock::now();
}

void Ensemble::restore(const std::vector<double>& entry) {
  const Eigen::Index n = coordinates_.size();
  EntryReader in(entry);
  iteration_ = static_cast<std::int64_t>(in.number());
  const double width = in.number();
  if (const std::vector<double> root = in.list(); !root.empty())
    metric_ = {Eigen::MatrixXd::Map(root.data(), n, n), width};
  for (Chain& chain : chains_) {
    chain.step = in.number();
    chain.acceptance = in.number();
    chain.divergences = in.integer();
    chain.evaluations = static_cast<std::int64_t>(in.number());
    chain.point.resize(n);
    for (double& each : chain.point) each = in.number();
  }
  while (!in.done()) keep(in.list());
}

Posterior Ensemble::posterior() const {
  const std::size_t n = coordinates_.parameters();
  const std::size_t draws = plan_.draws;
  const auto made = static_cast<double>(moves());
  Posterior posterior{{n, std::vector<double>(chains_.size() * draws)}};
  posterior.stretch = made / plan_.draws / plan_.thin;
  for (std::size_t c = 0; c < chains_.size(); ++c) {
    const Chain& chain = chains_[c];
    posterior.chains.push_back(
        {chain.step, chain.acceptance / made, chain.divergences, chain.evaluations});
    for (std::size_t draw = 0; draw < draws; ++draw) {
      const std::vector<double>& row = rows_[(draw + 1) * rows_.size() / draws - 1];
      for (std::size_t i = 0; i < n; ++i) posterior.values[i][c * draws + draw] = row[c * n + i];
    }
  }
  return posterior;
}

void Ensemble::add_outputs(Posterior& posterior) {
  constexpr std::size_t kAtOnce = 256;
  std::vector<std::vector<double>>& values = posterior.values;
  const std::size_t n = coordinates_.parameters();
  const std::size_t draws = values[0].size();
  values.resize(base_.values.size(), std::vector<double>(draws));
  const auto count = static_cast<int>(movers_.size());
  for_each_task(count, {.threads = count}, [&](int mover) {
    for (std::size_t first = mover * kAtOnce; first < draws; first += count * kAtOnce) {
      const std::vector<int> slots(std::min(kAtOnce, draws - first));
      std::vector<double> inputs;
      for (std::size_t draw = first; draw < first + slots.size(); ++draw) {
        for (std::size_t i = 0; i < n; ++i) inputs.push_back(values[i][draw]);
      }
      std::vector<double> results(slots.size() * (values.size() - n));
      movers_[mover].batch().run(Operation::kReport, slots, inputs, results);
      auto output = results.begin();
      for (std::size_t draw = first; draw < first + slots.size(); ++draw) {
        for (std::size_t q = 0; q < values.size(); ++q) {
          const double value = q < n ? values[q][draw] : *output++;
          values[q][draw] = std::isnan(base_.values[q]) ? kMissing : value;
        }
      }
    }
  });
}

}  // namespace gpufish
