#include "models/tape/draws.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {
namespace {

using tape::Op;

// The first two operands are the item and the position, which the draw moves on.
Real draw_one(tape::Graph& graph, Op op, Real& position, std::initializer_list<Real> operands) {
  const Vector results = add_step(graph, op, operands, 2);
  position = results[1];
  return results[0];
}

}  // namespace

Real Stream::normal() { return draw_one(*graph_, Op::kNormal, position_, {item_, position_}); }

Real Stream::poisson(const Real& mean) {
  if (mean.is_zero()) return 0.0;
  return draw_one(*graph_, Op::kPoisson, position_, {item_, position_, mean});
}

Real Stream::negative_binomial(const Real& mean, const Real& dispersion) {
  if (mean.is_zero()) return 0.0;
  return draw_one(*graph_, Op::kNegativeBinomial, position_, {item_, position_, mean, dispersion});
}

Real Stream::binomial(const Real& trials, const Real& chance) {
  if (chance.is_zero()) return 0.0;
  return draw_one(*graph_, Op::kBinomial, position_, {item_, position_, trials, chance});
}

Vector Stream::multinomial_shares(double size, Reals weights) {
  Vector operands{item_, position_, std::max(1.0, std::floor(size))};
  operands.insert(operands.end(), weights.begin(), weights.end());
  Vector shares =
      add_step(*graph_, Op::kMultinomial, operands, static_cast<int>(weights.size()) + 1);
  position_ = shares.back();
  shares.pop_back();
  return shares;
}

Real to_single(const Real& x) { return tape::record<Op::kToSingle>({x})[0]; }
Real floor(const Real& x) { return tape::record<Op::kFloor>({x})[0]; }

}  // namespace gpufish
