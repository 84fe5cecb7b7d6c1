#include "models/tmb/identities.hpp"

#include <boost/integer/mod_inverse.hpp>
#include <boost/multiprecision/cpp_int.hpp>

#include <cmath>

#include "models/tape/graph.hpp"

namespace gpufish::tmb {
namespace {

constexpr int kPrimeBits = 61;
constexpr std::uint64_t kPrime = (std::uint64_t{1} << kPrimeBits) - 1;

std::uint64_t modular_product(std::uint64_t x, std::uint64_t y) {
  return static_cast<std::uint64_t>(boost::multiprecision::uint128_t(x) * y % kPrime);
}

// A double is a whole number times a power of 2, and 2 to the 61st is 1.
std::uint64_t mark_of(double x) {
  int exponent = 0;
  const auto digits =
      static_cast<std::uint64_t>(std::ldexp(std::frexp(std::abs(x), &exponent), 53));
  const int shift = ((exponent - 53) % kPrimeBits + kPrimeBits) % kPrimeBits;
  const std::uint64_t mark = modular_product(digits, std::uint64_t{1} << shift);
  return x < 0.0 ? kPrime - mark : mark;
}

}  // namespace

void Identities::add_next(const tape::Graph& graph) {
  const auto node = static_cast<int>(marks_.size());
  const tape::Op op = graph.nodes[node].op;
  bool is_rational = op == tape::Op::kSum || op == tape::Op::kInverse;
  std::uint64_t mark = 0;
  for (const tape::Term& term :
       is_rational ? graph.operands(node) : std::span<const tape::Term>()) {
    is_rational = is_rational && std::isfinite(term.weight);
    if (!is_rational) break;
    const std::uint64_t both = modular_product(marks_[term.first], marks_[term.second]);
    mark = (mark + modular_product(both, mark_of(term.weight))) % kPrime;
  }
  if (!is_rational || (op == tape::Op::kInverse && mark == 0)) {
    mark = random_() % kPrime;
    plain_.emplace(mark, node);
  } else if (op == tape::Op::kInverse) {
    const bool is_plain = plain_.contains(mark);
    mark = boost::integer::mod_inverse<std::int64_t>(static_cast<std::int64_t>(mark), kPrime);
    if (is_plain) plain_.emplace(mark, node);
  }
  marks_.push_back(mark);
}

Real Identities::simplest(const Real& x) {
  if (x.is_constant() || !std::isfinite(x.scale())) return x;
  while (std::ssize(marks_) <= x.node()) add_next(*x.graph());
  const auto found = plain_.find(modular_product(marks_[x.node()], mark_of(x.scale())));
  return found == plain_.end() ? x : Real(x.graph(), found->second);
}

}  // namespace gpufish::tmb
