// L-BFGS with bounds, turned inside out: it names a point and is told the objective there. Many
// searches can so move in step and share one batched evaluation a round.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "host/optimise/steering.hpp"
#include "host/optimise/vectors.hpp"
#include "kernels/dense.hpp"

namespace gpufish {

struct Start {
  std::vector<double> point;
  std::vector<double> lower;
  std::vector<double> upper;
};

// What is known about the objective before the search.
struct Preconditioner {
  std::vector<double> scale;  // a large but sensible change in each parameter
  // Of a similar problem: one of these, or none.
  SquaredRoot inverse_hessian;
  std::vector<double> hessian_factor;  // Cholesky's, by columns in the lower triangle
  // Inverse curvatures, where no two parameters interact. Each then follows its own secant.
  std::vector<double> diagonal;
};

// A search whose vectors are on the host.
class Lbfgs : public Steering {
 public:
  // `preconditioner` must outlive this.
  Lbfgs(const Preconditioner& preconditioner, const LbfgsOptions& options);

  void start(const Start& start);
  std::span<const double> trial() const { return vector(SearchLayout::kTrial); }
  void tell(double value, std::span<const double> gradient);
  // Goes on from the last accepted point, even after a stall, with another preconditioner.
  void adopt(const Preconditioner& preconditioner);

  // After `tell`, a search may wait for the preconditioner's inverse_hessian times a vector, so
  // that one product can serve a batch. It has no trial until it is given that. Both are of the
  // matrix's width.
  bool awaits_product() const { return awaits_product_; }
  void write_factor(std::span<float> factor);
  void take_product(std::span<const float> product);

  // The last accepted point.
  std::span<const double> point() const { return vector(SearchLayout::kPoint); }
  std::span<const double> gradient() const { return vector(SearchLayout::kGradient); }
  std::span<const double> free() const { return vector(SearchLayout::kFree); }
  bool held(std::size_t i) const { return free()[i] == 0.0; }

 private:
  struct Team;

  std::span<const double> vector(SearchLayout::Vector which) const {
    return {&doubles_[which * layout_.width()], static_cast<std::size_t>(layout_.n)};
  }
  SearchVectors<Team> vectors() const;
  TrialReading read(double value, const double* gradient);
  void follow(std::optional<SearchOrder> order, const double* gradient);

  const Preconditioner* usual_;
  const Preconditioner* preconditioner_;
  SearchLayout layout_;
  std::unique_ptr<double[]> doubles_;
  std::unique_ptr<int[]> integers_;
  bool awaits_product_ = false;
};

}  // namespace gpufish
