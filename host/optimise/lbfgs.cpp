#include "host/optimise/lbfgs.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "host/optimise/clones.hpp"

namespace gpufish {

// One thread, whose loops the compiler turns into vector instructions.
struct Lbfgs::Team {
  template <class Work>
  static void for_each(int n, const Work& work) {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < n; ++i) work(i);
  }
  template <class Work>
  static void once(const Work& work) {
    work();
  }
  template <class Term>
  static double sum(int n, const Term& term) {
    double total = 0.0;
    for (int i = 0; i < n; ++i) total += term(i);
    return total;
  }

  // The bits of numbers that are not negative have their order, with NaN last. Compared as
  // integers, the largest and smallest sizes can be found with vectors.
  static std::int64_t rank_of(double x) { return std::bit_cast<std::int64_t>(std::abs(x)); }
  template <class Term>
  static double largest(int n, const Term& term) {
    std::int64_t rank = 0;
    for_each(n, [&](int i) { rank = std::max(rank, rank_of(term(i))); });
    return std::bit_cast<double>(rank);
  }
  template <class Term>
  static double smallest(int n, const Term& term) {
    std::int64_t rank = rank_of(kInfinity);
    for_each(n, [&](int i) { rank = std::min(rank, rank_of(term(i))); });
    return std::bit_cast<double>(rank);
  }

  template <class X, class Y>
  static double dot(std::size_t n, const X* x, const Y* y) {
    return gpufish::dot(std::span(x, n), std::span(y, n));
  }
  template <class To>
  static void add_multiple(int n, double weight, const float* x, To* y) {
    for_each(n, [=](int i) { y[i] = static_cast<To>(y[i] + weight * x[i]); });
  }
  [[gnu::noinline]] static double scaled_square(int n, const double* scale, const float* x) {
    return (Eigen::ArrayXd::Map(scale, n) * Eigen::ArrayXf::Map(x, n).cast<double>())
        .square()
        .sum();
  }
  [[gnu::noinline]] static void solve(int n, const double* lower, double* x) {
    const Eigen::Map<const Eigen::MatrixXd> factor(lower, n, n);
    factor.triangularView<Eigen::Lower>().solveInPlace(Eigen::Map<Eigen::VectorXd>(x, n));
    factor.transpose().triangularView<Eigen::Upper>().solveInPlace(
        Eigen::Map<Eigen::VectorXd>(x, n));
  }
};

Lbfgs::Lbfgs(const Preconditioner& preconditioner, const LbfgsOptions& options)
    : Steering(options),
      usual_(&preconditioner),
      preconditioner_(&preconditioner),
      layout_{static_cast<int>(preconditioner.scale.size()), options.memory},
      // A short search never touches the pages of the steps that it might have remembered.
      doubles_(std::make_unique_for_overwrite<double[]>(layout_.doubles())),
      integers_(std::make_unique<int[]>(layout_.integers())) {}

SearchVectors<Lbfgs::Team> Lbfgs::vectors() const {
  const auto or_null = [](const std::vector<double>& x) { return x.empty() ? nullptr : x.data(); };
  const Preconditioner& own = *preconditioner_;
  return {{},
          layout_,
          doubles_.get(),
          integers_.get(),
          {own.scale.data(), or_null(own.diagonal), or_null(own.hessian_factor),
           !own.inverse_hessian.empty()}};
}

GPUFISH_CLONES TrialReading Lbfgs::read(double value, const double* gradient) {
  return vectors().read(value, gradient);
}

// With no order, it finishes the direction that was waiting for its product.
GPUFISH_CLONES void Lbfgs::follow(std::optional<SearchOrder> order, const double* gradient) {
  const SearchVectors<Team> own = vectors();
  do {
    if (order && order->move == SearchMove::kRetry) return own.place_trial(order->step);
    awaits_product_ = order && !own.begin_direction(order->move, gradient);
    if (awaits_product_) return;
    order = after(own.finish_direction());
  } while (order);
}

void Lbfgs::start(const Start& start) {
  preconditioner_ = usual_;
  vectors().start(start.point.data(), start.lower.data(), start.upper.data());
  begin();
}

void Lbfgs::adopt(const Preconditioner& preconditioner) {
  preconditioner_ = &preconditioner;
  std::ranges::copy(preconditioner.diagonal, vectors().vector(SearchLayout::kDiagonal));
  follow(start_over(), nullptr);
}

void Lbfgs::tell(double value, std::span<const double> gradient) {
  if (const auto order = after(read(value, gradient.data()))) follow(order, gradient.data());
}

void Lbfgs::write_factor(std::span<float> factor) {
  vectors().write_factor(factor.data(), static_cast<int>(factor.size()));
}

void Lbfgs::take_product(std::span<const float> product) {
  vectors().take_product(product.data());
  follow({}, nullptr);
}

}  // namespace gpufish
