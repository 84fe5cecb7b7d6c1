// The numbers of a simulated fish. Its stages are written for `Lanes`: one fish here, and a fish in
// each lane of the compiler's vectors on the CPU.
//
// They are in single precision, which holds every chance to about 1e-7. No product is fused with a
// sum, and the functions below use only operations that every back end rounds alike. A library's
// logarithm would differ in its last bit, and so change the fate of one fish in a million.
#pragma once

#include "models/core/random.hpp"
#include "models/core/single.hpp"

namespace gpufish::ibm {

struct OneLane : OneFloat {
  using Word = std::uint32_t;
  using Number = Single;  // the bits of a Real, for equations whose constants are doubles

  GPUFISH_HD static bool any(bool condition) { return condition; }
  // `place` is from `first` to before `end`.
  GPUFISH_HD static Real look_up(const float* table, Int place, int /*first*/, int /*end*/) {
    return table[place];
  }
  GPUFISH_HD static FourWords<Word> draw(const StreamKey& key, Int item, Int step) {
    return random_words(key, item, step);
  }
  // Gives function(values...) where the condition holds, one lane at a time.
  template <class Function, class... Values>
  GPUFISH_HD static Int each(bool condition, const Function& function, Values... values) {
    return condition ? function(values...) : 0;
  }
};

// No normal draw is further from 0.
inline constexpr double kLargestNormal = 5.4;

template <class Lanes>
struct Floats {
  using Real = typename Lanes::Real;
  using Int = typename Lanes::Int;
  using Word = typename Lanes::Word;
  using Number = typename Lanes::Number;

  // Strictly between 0 and 1.
  GPUFISH_HD static Real uniform(const Word& word) {
    return same_bits<Real>(word >> 9 | 0x3f800000U) - (1.0F - 0x1p-24F);
  }

  // Of a normal, positive number. It is 2^k m, with m between the roots of 1/2 and 2.
  GPUFISH_HD static Real log(const Real& x) {
    constexpr std::int32_t kRootHalf = 0x3f3504f3;
    const Int shifted = same_bits<Int>(x) - kRootHalf;
    const Real m = same_bits<Real>((shifted & 0x7fffff) + kRootHalf);
    const Real s = (m - 1.0F) / (m + 1.0F);
    const Real w = s * s;
    const Real series = (2.0F / 3 + 2.0F / 5 * w) + (2.0F / 7 + 2.0F / 9 * w) * (w * w);
    return Lanes::real(shifted >> 23) * 0.693147181F + s * (2.0F + w * series);
  }

  GPUFISH_HD static Real exp(const Real& x) { return exp_of_moderate<Lanes>(x); }

  // SIMD code takes a normal's logarithm in a loop of its own, where one need not wait for the
  // last.
  GPUFISH_HD static Real log_for_normal(const Word& word) {
    return log(same_bits<Real>(normal_argument(same_bits<Number>(uniform(word)))));
  }
  GPUFISH_HD static Real normal(const Word& word, const Real& its_log) {
    return same_bits<Real>(
        normal_from(same_bits<Number>(uniform(word)), same_bits<Number>(its_log)));
  }
  GPUFISH_HD static Real normal(const Word& word) { return normal(word, log_for_normal(word)); }
};

}  // namespace gpufish::ibm
