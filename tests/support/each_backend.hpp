// Tests that run on every back end but the reference, and skip those that the machine lacks.
#pragma once

#include <gtest/gtest.h>

#include "kernels/backend.hpp"

namespace gpufish::test {

class BackendTest : public ::testing::TestWithParam<Backend> {
 protected:
  void SetUp() override {
    const std::string why = why_unavailable(GetParam());
    if (!why.empty()) GTEST_SKIP() << why;
  }
};

inline auto every_backend() {
  return ::testing::Values(Backend::kBaseline, Backend::kAvx2, Backend::kAvx512, Backend::kCuda);
}

inline std::string backend_test_name(const ::testing::TestParamInfo<Backend>& each) {
  return each.param == Backend::kCuda ? "NeedsCudaCard" : std::string(simd_name(each.param));
}

}  // namespace gpufish::test
