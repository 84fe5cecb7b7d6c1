// The vector work of one L-BFGS search with bounds, written once for the host and the card. The
// host steers it (host/optimise/steering.hpp) by the few numbers in a TrialReading and a
// SearchHeading.
//
// Parameters that a bound holds are left out of the direction, and steps follow the path that the
// bounds bend (two-metric projection, Bertsekas 1982).
#pragma once

#include <cstddef>

#include "models/core/number.hpp"

namespace gpufish {

// What an evaluation says of the trial point.
struct TrialReading {
  double value;          // infinite unless it and the gradient are finite
  double slope;          // along the path
  double linear_change;  // what the last accepted gradient predicts for the move
  double distance;       // the largest change in any parameter
};

enum class SearchMove {
  kRetry,     // try another step along the same direction
  kBegin,     // take the first trial as the point, and find a direction
  kAccept,    // the same for a later trial, and remember the step
  kStartOver  // forget every step, and find a direction
};

struct SearchOrder {
  SearchMove move;
  double step = 0.0;  // for kRetry
};

// A new direction, along which the first trial has been placed.
struct SearchHeading {
  double max_gradient;  // it leaves out parameters that a bound holds
  double slope;
  double first_step;
  double bend;        // the step at which the first parameter meets a bound
  double remembered;  // how many steps
};

// The first of these that is there preconditions a search, and otherwise its scales do.
struct PreconditionerView {
  const double* scale = nullptr;
  const double* diagonal = nullptr;        // inverse curvatures to start from
  const double* hessian_factor = nullptr;  // Cholesky's, by columns in the lower triangle
  bool has_product = false;                // a matrix that the whole batch shares
};

// Where a search keeps its state.
struct SearchLayout {
  enum Vector {
    kLower,
    kUpper,
    kPoint,  // the last that was accepted
    kGradient,
    kFree,  // 0 where a bound holds the parameter, and otherwise 1
    kDirection,
    kToBound,  // the step along the direction at which each parameter meets its bound
    kTrial,
    kMoved,     // from the point to the trial
    kVelocity,  // the direction, but 0 where the trial has met a bound
    kDiagonal,
    kVectors
  };

  int n = 0;
  int memory = 0;  // the most steps that it remembers; one more is being tried out

  GPUFISH_HD std::size_t width() const { return (n + 7) / 8 * 8; }
  GPUFISH_HD std::size_t scalars() const { return width() * (kVectors + memory + 1); }
  GPUFISH_HD std::size_t doubles() const { return (scalars() + 2 * memory + 4 + 7) / 8 * 8; }
  GPUFISH_HD std::size_t integers() const { return memory + 2; }
};

// Beside for_each and once (models/core/team.hpp), the team has `sum`, `largest` and `smallest` of
// terms, and `dot`, `add_multiple`, `scaled_square` and `solve` of vectors.
template <class Team>
class SearchVectors : SearchLayout {
 public:
  GPUFISH_HD SearchVectors(const Team& team, const SearchLayout& layout, double* doubles,
                           int* integers, const PreconditionerView& preconditioner)
      : SearchLayout(layout),
        team_(team),
        doubles_(doubles),
        integers_(integers),
        preconditioner_(preconditioner) {}

  GPUFISH_HD double* vector(int which) const { return doubles_ + which * width(); }

  GPUFISH_HD void start(const double* point, const double* lower, const double* upper) const {
    team_.for_each(n, [&](int i) {
      vector(kLower)[i] = lower[i];
      vector(kUpper)[i] = upper[i];
      vector(kTrial)[i] = vector(kPoint)[i] = within(point[i], lower[i], upper[i]);
      vector(kGradient)[i] = vector(kMoved)[i] = vector(kVelocity)[i] = vector(kDirection)[i] = 0.0;
      vector(kToBound)[i] = kInfinity;
      vector(kFree)[i] = 1.0;
      if (preconditioner_.diagonal != nullptr) vector(kDiagonal)[i] = preconditioner_.diagonal[i];
    });
    team_.for_each(memory + 2, [&](int k) { integers_[k] = k == 0 ? 0 : k - 1; });
  }

  // `gradient` acts as a pointer, here and below.
  template <class Gradient>
  GPUFISH_HD TrialReading read(double value, const Gradient gradient) const {
    const double* moved = vector(kMoved);
    const bool finite = std::fabs(value) < kInfinity &&
                        team_.largest(n, [&](int i) { return gradient[i]; }) < kInfinity;
    return {finite ? value : double{kInfinity}, team_.dot(n, gradient, vector(kVelocity)),
            team_.dot(n, vector(kGradient), moved),
            team_.largest(n, [&](int i) { return moved[i]; })};
  }

  GPUFISH_HD void place_trial(double step) const {
    const double *direction = vector(kDirection), *to_bound = vector(kToBound);
    const double *point = vector(kPoint), *lowers = vector(kLower), *uppers = vector(kUpper);
    double *trial = vector(kTrial), *moved = vector(kMoved), *velocity = vector(kVelocity);
    team_.for_each(n, [=](int i) {
      const double along = direction[i], lower = lowers[i], upper = uppers[i];
      const double bound = along > 0.0 ? upper : lower;
      const double inside = step == 0.0 ? point[i] : within(point[i] + step * along, lower, upper);
      trial[i] = step >= to_bound[i] ? bound : inside;
      moved[i] = trial[i] - point[i];
      velocity[i] = step <= to_bound[i] ? along : 0.0;
    });
  }

  // Any move but kRetry, up to the middle of the two-loop recursion. If it returns false, the
  // direction has still to be multiplied by the batch's matrix.
  template <class Gradient>
  GPUFISH_HD bool begin_direction(SearchMove move, const Gradient gradient) const {
    if (move == SearchMove::kAccept) remember(gradient);
    move == SearchMove::kStartOver ? set_remembered(0) : accept(gradient);
    double* direction = vector(kDirection);
    const double *slopes = vector(kGradient), *free = vector(kFree);
    team_.for_each(n, [=](int i) { direction[i] = -(slopes[i] * free[i]); });
    for (int k = remembered() - 1; k >= 0; --k) {
      const Pair own = pair(k);
      const double weight = team_.dot(n, own.step, direction) / own.curvature;
      team_.once([&] { own.weight = weight; });
      team_.add_multiple(n, -weight, own.change, direction);
    }
    return precondition();
  }

  // Scaled to a largest value of 1, any vector is within single precision's range.
  template <class Floats>
  GPUFISH_HD void write_factor(const Floats factor, int padded) const {
    const double* direction = vector(kDirection);
    const double largest = team_.largest(n, [&](int i) { return direction[i]; });
    const double scale = largest < 1e-300 ? 1e-300 : largest;
    const double inverse = 1.0 / scale;
    team_.once([&] { factor_scale() = scale; });
    team_.for_each(n, [=](int i) { factor[i] = static_cast<float>(direction[i] * inverse); });
    team_.for_each(padded - n, [=, first = n](int i) { factor[first + i] = 0.0F; });
  }
  template <class Floats>
  GPUFISH_HD void take_product(const Floats product) const {
    team_.for_each(n, [product, direction = vector(kDirection), scale = factor_scale()](int i) {
      direction[i] = product[i] * scale;
    });
  }

  GPUFISH_HD SearchHeading finish_direction() const {
    // A first trial moves no parameter by more than this many of its scales, which keeps a search
    // off the plateaus where an exponential has died away. A shared matrix is from other data, and
    // overshoots where they said little.
    const double longest_move = preconditioner_.has_product ? 1.0 : 2.0;
    double* direction = vector(kDirection);
    for (int k = 0; k < remembered(); ++k) {
      const Pair own = pair(k);
      const double back = team_.dot(n, own.change, direction) / own.curvature;
      team_.add_multiple(n, own.weight - back, own.step, direction);
    }
    find_bounds();
    const double *scale = preconditioner_.scale, *to_bound = vector(kToBound);
    const double *gradient = vector(kGradient), *free = vector(kFree);
    const double step =
        longest_move / team_.largest(n, [&](int i) { return direction[i] / scale[i]; });
    const SearchHeading heading{team_.largest(n, [&](int i) { return gradient[i] * free[i]; }),
                                team_.dot(n, gradient, direction), step < 1.0 ? step : 1.0,
                                team_.smallest(n, [&](int i) { return to_bound[i]; }),
                                static_cast<double>(remembered())};
    place_trial(heading.first_step);
    return heading;
  }

 private:
  // Reading these is most of a long search's work, and they only guide it, so they are floats.
  struct Pair {
    float* step;
    float* change;      // in the gradient
    double& curvature;  // step . change
    double& weight;
  };

  GPUFISH_HD static double within(double x, double lower, double upper) {
    const double raised = x < lower ? lower : x;
    return upper < raised ? upper : raised;
  }

  GPUFISH_HD int remembered() const { return integers_[0]; }
  GPUFISH_HD void set_remembered(int count) const {
    team_.once([&] { integers_[0] = count; });
  }
  // Oldest first. Those past the remembered ones are spare.
  GPUFISH_HD int& place_of(int k) const { return integers_[1 + k]; }
  GPUFISH_HD Pair pair(int k) const {
    const int place = place_of(k);
    double* own = doubles_ + scalars() + 2 * (1 + place);
    auto* floats = reinterpret_cast<float*>(vector(kVectors + place));
    return {floats, floats + width(), own[0], own[1]};
  }
  GPUFISH_HD double& factor_scale() const { return doubles_[scalars()]; }
  GPUFISH_HD void swap_pairs(int j, int k) const {
    const int place = place_of(j);
    place_of(j) = place_of(k);
    place_of(k) = place;
  }
  // False unless it is positive and finite.
  GPUFISH_HD bool set_curvature(const Pair& own) const {
    const double curvature = team_.dot(n, own.step, own.change);
    team_.once([&] { own.curvature = curvature; });
    return curvature > 0.0 && curvature < kInfinity;
  }

  template <class Gradient>
  GPUFISH_HD void remember(const Gradient gradient) const {
    const int count = remembered();
    const Pair own = pair(count);
    const double *moved = vector(kMoved), *before = vector(kGradient), *free = vector(kFree);
    team_.for_each(n, [=](int i) {
      own.step[i] = static_cast<float>(moved[i]);
      own.change[i] = static_cast<float>((gradient[i] - before[i]) * free[i]);
    });
    if (!set_curvature(own)) return;
    if (preconditioner_.diagonal != nullptr && follow_secants(own)) return set_remembered(0);
    if (preconditioner_.has_product && count > 0) make_conjugate(own, pair(count - 1));
    if (count < memory) return set_remembered(count + 1);
    team_.once([&] {
      for (int k = 0; k < memory; ++k) swap_pairs(k, k + 1);
    });
  }

  // Without exact line searches, each update spoils what the one before had learnt, unless the two
  // steps are made conjugate (Vlcek and Luksan 2013). That holds only where the objective is nearly
  // quadratic, so that the two agree on their joint curvature.
  GPUFISH_HD void make_conjugate(const Pair& own, const Pair& last) const {
    constexpr double kLargestAsymmetry = 0.1;  // set on the built-in examples
    const double both = own.curvature * last.curvature;
    const double forth = team_.dot(n, own.step, last.change);
    const double back = team_.dot(n, last.step, own.change);
    if (!((forth - back) * (forth - back) < kLargestAsymmetry * both && forth * back > 0.0 &&
          forth * back < 0.99 * both))
      return;
    team_.add_multiple(n, -forth / last.curvature, last.step, own.step);
    team_.add_multiple(n, -back / last.curvature, last.change, own.change);
    team_.once([&] { own.curvature -= forth * back / last.curvature; });
  }

  // True if the diagonal then explains the step, and so needs no help from the memory.
  GPUFISH_HD bool follow_secants(const Pair& own) const {
    // Beyond this, rounding or a plateau is the likelier cause.
    constexpr double kLargestChange = 4.0;
    double* diagonal = vector(kDiagonal);
    const double unexplained = team_.sum(n, [&](int i) {
      const double step = own.step[i];
      const double secant = step / own.change[i];
      if (!(secant < kLargestChange * diagonal[i] && kLargestChange * secant > diagonal[i]))
        return step * step / diagonal[i];
      diagonal[i] = secant;
      return 0.0;
    });
    return unexplained < 1e-6 * own.curvature;
  }

  template <class Gradient>
  GPUFISH_HD void accept(const Gradient gradient) const {
    const double *trial = vector(kTrial), *lower = vector(kLower), *upper = vector(kUpper);
    double *point = vector(kPoint), *slopes = vector(kGradient), *free = vector(kFree);
    const double newly_held = team_.largest(n, [=](int i) {
      const double x = point[i] = trial[i];
      const double slope = slopes[i] = gradient[i];
      const double low = x <= lower[i] ? slope : -1.0;
      const double high = x >= upper[i] ? -slope : -1.0;
      const double was_free = free[i];
      free[i] = (low < high ? high : low) >= 0.0 ? 0.0 : 1.0;
      return free[i] < was_free ? 1.0 : 0.0;
    });
    if (newly_held == 0.0) return;
    int kept = 0;
    for (int k = 0; k < remembered(); ++k) {
      const Pair own = pair(k);
      team_.for_each(n, [=](int i) {
        own.step[i] *= static_cast<float>(free[i]);
        own.change[i] *= static_cast<float>(free[i]);
      });
      if (!set_curvature(own)) continue;
      team_.once([&] { swap_pairs(kept, k); });
      ++kept;
    }
    set_remembered(kept);
  }

  GPUFISH_HD bool precondition() const {
    double* direction = vector(kDirection);
    if (preconditioner_.diagonal != nullptr) {
      team_.for_each(n, [=, diagonal = vector(kDiagonal)](int i) { direction[i] *= diagonal[i]; });
      return true;
    }
    if (preconditioner_.hessian_factor != nullptr) {
      team_.solve(n, preconditioner_.hessian_factor, direction);
      return true;
    }
    if (preconditioner_.has_product) return false;
    // Scales give only the shape; the latest step gives the size (Nocedal and Wright 2006, 7.20).
    const double* scale = preconditioner_.scale;
    double size = 1.0;
    if (remembered() > 0) {
      const Pair latest = pair(remembered() - 1);
      size = latest.curvature / team_.scaled_square(n, scale, latest.change);
    }
    team_.for_each(n, [=](int i) { direction[i] *= size * (scale[i] * scale[i]); });
    return true;
  }

  // A parameter that cannot move along the direction is left out of it.
  GPUFISH_HD void find_bounds() const {
    const double *point = vector(kPoint), *free = vector(kFree);
    const double *lowers = vector(kLower), *uppers = vector(kUpper);
    double *direction = vector(kDirection), *to_bound = vector(kToBound);
    team_.for_each(n, [=](int i) {
      const double along = direction[i], lower = lowers[i], upper = uppers[i];
      const double step = ((along > 0.0 ? upper : lower) - point[i]) / along;
      const bool stays = (free[i] == 0.0) | (along == 0.0) | (step <= 0.0);
      direction[i] = stays ? 0.0 : along;
      to_bound[i] = stays ? double{kInfinity} : step;
    });
  }

  Team team_;
  double* doubles_;
  int* integers_;
  PreconditionerView preconditioner_;
};

}  // namespace gpufish
