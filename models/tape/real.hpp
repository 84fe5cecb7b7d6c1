// The number that equations are written in. It is a plain constant where it can be, and otherwise
// stands for a node of the tape, to which arithmetic adds steps.
#pragma once

#include <concepts>
#include <span>
#include <stdexcept>
#include <vector>

namespace gpufish {
namespace tape {
class Graph;
}

// A mistake in the way that a model is written.
struct ModelError : std::logic_error {
  using std::logic_error::logic_error;
};

class Real {
 public:
  Real() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): constants mix with recorded numbers
  Real(double constant) : scale_(constant) {}
  // `scale` times a node's value.
  Real(tape::Graph* graph, int node, double scale = 1.0)
      : graph_(scale == 0.0 || node == 0 ? nullptr : graph),
        node_(scale == 0.0 ? 0 : node),
        scale_(scale) {}

  bool is_constant() const { return graph_ == nullptr; }
  bool is_zero() const { return scale_ == 0.0; }
  // Only a constant has one. Every number is a constant when a model is run at given parameters.
  double value() const;

  tape::Graph* graph() const { return graph_; }
  int node() const { return node_; }
  double scale() const { return scale_; }

  Real& operator+=(const Real& y);
  Real& operator-=(const Real& y);
  Real& operator*=(const Real& y);
  Real& operator/=(const Real& y);

 private:
  tape::Graph* graph_ = nullptr;
  int node_ = 0;
  double scale_ = 0.0;
};

using Vector = std::vector<Real>;
using Reals = std::span<const Real>;

inline Real operator-(const Real& x) { return {x.graph(), x.node(), -x.scale()}; }
Real operator+(const Real& x, const Real& y);
inline Real operator-(const Real& x, const Real& y) { return x + -y; }
Real operator*(const Real& x, const Real& y);
Real operator/(const Real& x, const Real& y);

// A comparison. One tape serves all parameters and replicates, so `if` cannot take one that depends
// on them; `select` can.
struct Inequality {
  Real margin;  // above 0 where it holds
  bool negated = false;

  explicit operator bool() const;
  Inequality operator!() const { return {margin, !negated}; }
};

inline Inequality operator>(const Real& x, const Real& y) { return {x - y}; }
inline Inequality operator<(const Real& x, const Real& y) { return y > x; }
inline Inequality operator>=(const Real& x, const Real& y) { return !(y > x); }
inline Inequality operator<=(const Real& x, const Real& y) { return !(x > y); }
Inequality operator&&(const Inequality& x, const Inequality& y);
inline Inequality operator||(const Inequality& x, const Inequality& y) { return !(!x && !y); }

// The value that is not chosen may be NaN or infinite, and so may its derivatives.
Real select(const Inequality& condition, const Real& yes, const Real& no);

std::vector<double> values_of(Reals constants);

}  // namespace gpufish
