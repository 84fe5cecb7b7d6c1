#include "host/studies/chain.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <stdexcept>

#include "host/optimise/clones.hpp"

namespace gpufish {
namespace {

constexpr int kMostLeaps = 500;
constexpr int kMostBounces = 100;
constexpr double kDivergentEnergy = 1000.0;  // as in Stan

bool all_finite(double value, std::span<const double> gradient) {
  return std::isfinite(value) &&
         std::ranges::all_of(gradient, [](double x) { return std::isfinite(x); });
}

GPUFISH_CLONES void multiply_bands(const BandView& matrix, const float* vector, float* product) {
  using Band [[gnu::vector_size(sizeof(BandView::Column))]] = float;
  for (int b = 0; b < matrix.count; ++b) {
    const BandView::Band band = matrix.bands[b];
    const auto* columns = reinterpret_cast<const Band*>(matrix.columns + band.start);
    // Four sums, so that a column need not wait for the one before.
    Band sums[4] = {};
    int k = band.first;
    for (; k + 3 < band.end; k += 4) {
#pragma GCC unroll 4
      for (int j = 0; j < 4; ++j) sums[j] += *columns++ * vector[k + j];
    }
    for (; k < band.end; ++k) sums[0] += *columns++ * vector[k];
    const Band total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    std::memcpy(product + std::ptrdiff_t{b} * BandView::kRows, &total, sizeof total);
  }
}

}  // namespace

void Geometry::prepare() {
  const std::size_t n = start.point.size();
  for (double& value : root) value = static_cast<float>(value);
  std::vector<double> square = root;
  square.resize(n * n);
  factors = SquaredRoot(square, n);
}

Chain::Chain(const Geometry& geometry, Sampler sampler, int warmup, const StreamKey& key)
    : geometry_(&geometry),
      sampler_(sampler),
      warmup_(warmup),
      stream_(key, 0),
      key_(key),
      momentum_(geometry.root.size() / geometry.start.point.size()) {
  const auto n = static_cast<double>(momentum_.size());
  // The best sizes for a standard normal (Roberts and others 1997; Beskos and others 2013).
  step_ = first_step_ = sampler == Sampler::kMetropolis ? 2.38 / std::sqrt(n) : std::pow(n, -0.25);
  scatter();
}

// Chains start further apart than the posterior is wide, or R-hat could not tell them from one.
void Chain::scatter() {
  if (scatter_ < 1e-12) throw std::runtime_error("the objective is not finite near the base fit");
  trial_ = geometry_->start.point;
  for (double& each : momentum_) each = stream_.normal();
  drift(scatter_);
  scatter_ *= 0.5;
}

void Chain::multiply(int factor, std::span<const double> vector) {
  factor_.assign(vector.begin(), vector.end());
  factor_.resize(geometry_->factors.width());
  product_.resize(factor_.size());
  multiply_bands(geometry_->factors.view(factor), factor_.data(), product_.data());
}

// Kicks then push with this gradient, until the next drift.
void Chain::feel(std::span<const double> gradient) { multiply(0, gradient); }

void Chain::kick(double time) {
  for (std::size_t k = 0; k < momentum_.size(); ++k) momentum_[k] -= time * product_[k];
}

// Straight on, bouncing off bounds as off mirrors, which keeps the move reversible (Neal 2011).
void Chain::drift(double time) {
  const Start& box = geometry_->start;
  const std::size_t n = trial_.size();
  for (int bounce = 0; bounce < kMostBounces; ++bounce) {
    multiply(1, momentum_);
    const std::vector<float>& change = product_;
    double travelled = time;
    std::size_t wall = n;
    for (std::size_t i = 0; i < n; ++i) {
      if (change[i] == 0.0) continue;
      const double until =
          ((change[i] > 0.0 ? box.upper[i] : box.lower[i]) - trial_[i]) / change[i];
      if (until < travelled) {
        travelled = until;
        wall = i;
      }
    }
    for (std::size_t i = 0; i < n; ++i)
      trial_[i] = std::clamp(trial_[i] + travelled * change[i], box.lower[i], box.upper[i]);
    if (wall == n) return;
    time -= travelled;
    double length = 0.0;
    for (std::size_t k = 0; k < momentum_.size(); ++k)
      length += std::pow(geometry_->root[k * n + wall], 2);
    for (std::size_t k = 0; k < momentum_.size(); ++k) {
      momentum_[k] -= 2.0 * change[wall] / length * geometry_->root[k * n + wall];
    }
  }
  trial_.assign(n, kMissing);  // which is rejected
}

double Chain::kinetic_energy() const {
  return 0.5 * std::inner_product(momentum_.begin(), momentum_.end(), momentum_.begin(), 0.0);
}

void Chain::propose() {
  stream_ = RandomStream(key_, iterations_ + 1);
  for (double& each : momentum_) each = stream_.normal();
  trial_ = point_;
  if (sampler_ == Sampler::kMetropolis) return drift(step_);

  // A quarter turn of a standard normal gives an independent draw. The length varies so that no
  // direction with another width can resonate.
  const double duration = 0.8 + 1.6 * stream_.uniform();
  leaps_left_ = static_cast<int>(std::min<double>(kMostLeaps, std::ceil(duration / step_)));
  leap_ = std::min(step_, duration / leaps_left_);
  start_energy_ = value_ + kinetic_energy();
  feel(gradient_);
  kick(0.5 * leap_);
  drift(leap_);
}

bool Chain::tell(double value, std::span<const double> gradient) {
  ++totals_.evaluations;
  const bool finite = all_finite(value, gradient) && !std::isnan(trial_[0]);
  if (iterations_ < 0) {
    if (finite) {
      end_iteration(0.0, value, gradient);
    } else {
      scatter();
    }
    return false;
  }
  if (sampler_ == Sampler::kMetropolis) {
    end_iteration(finite ? value_ - value : -kInfinity, value, gradient);
    return true;
  }
  feel(gradient);
  kick(0.5 * leap_);
  const double gain = value + kinetic_energy() - start_energy_;
  const bool diverged = !finite || gain > kDivergentEnergy;
  if (diverged || --leaps_left_ == 0) {
    totals_.divergences += diverged && iterations_ >= warmup_ ? 1 : 0;
    end_iteration(diverged ? -kInfinity : -gain, value, gradient);
    return true;
  }
  kick(0.5 * leap_);
  drift(leap_);
  return false;
}

void Chain::end_iteration(double log_ratio, double value, std::span<const double> gradient) {
  const double acceptance = std::exp(std::min(log_ratio, 0.0));
  if (stream_.uniform() < acceptance) {
    point_ = trial_;
    value_ = value;
    gradient_.assign(gradient.begin(), gradient.end());
  }
  if (++iterations_ > warmup_) {
    totals_.acceptance += acceptance;
  } else if (iterations_ > 0) {
    adapt(acceptance);
  }
  propose();
}

// Hoffman and Gelman (2014), section 3.2, with their constants.
void Chain::adapt(double acceptance) {
  const double target = sampler_ == Sampler::kMetropolis ? 0.25 : 0.8;
  const double count = iterations_;
  mean_shortfall_ += (target - acceptance - mean_shortfall_) / (count + 10.0);
  const double log_step =
      std::min(std::log(first_step_) - std::sqrt(count) / 0.05 * mean_shortfall_, 2.0);
  mean_log_step_ += (log_step - mean_log_step_) * std::pow(count, -0.75);
  step_ = std::exp(iterations_ == warmup_ ? mean_log_step_ : log_step);
}

void Chain::save(std::vector<double>& entry) const {
  entry.insert(entry.end(), {1.0 * iterations_, value_, step_, mean_log_step_, mean_shortfall_,
                             totals_.acceptance, 1.0 * totals_.divergences,
                             static_cast<double>(totals_.evaluations)});
  add_list(point_, entry);
  add_list(gradient_, entry);
}

void Chain::restore(EntryReader& in) {
  iterations_ = in.integer();
  for (double* each : {&value_, &step_, &mean_log_step_, &mean_shortfall_, &totals_.acceptance})
    *each = in.number();
  totals_.divergences = in.integer();
  totals_.evaluations = static_cast<std::int64_t>(in.number());
  point_ = in.list();
  gradient_ = in.list();
  propose();
}

ChainSummary Chain::summary() const {
  return {step_, totals_.acceptance / (iterations_ - warmup_), totals_.divergences,
          totals_.evaluations};
}

}  // namespace gpufish
