// The packs' own functions, on the baseline. The back ends' tests compare the wider ones.
#define GPUFISH_SIMD_BACKEND kBaseline
#include "kernels/cpu/pack.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace gpufish::test {
namespace {

TEST(Packs, ExpAndLogAreTheStandardLibrarys) {
  std::vector<double> points{kMissing, kInfinity, -kInfinity, 0.0, 1e-310, 5e-324, 709.7, 1e308};
  for (int i = -7500; i <= 7200; ++i) points.push_back(0.1001 * i);
  for (const double x : points) {
    using ::testing::NanSensitiveDoubleEq;
    EXPECT_THAT(exp(cpu::Pack(x)).lanes.get(0), NanSensitiveDoubleEq(std::exp(x))) << x;
    EXPECT_THAT(log(cpu::Pack(x)).lanes.get(0), NanSensitiveDoubleEq(std::log(x))) << x;
  }
}

}  // namespace
}  // namespace gpufish::test
