// Sizes far above real use. Past them a run is refused before memory is set aside.
#pragma once

#include <cstdint>

namespace gpufish::limits {

inline constexpr std::int64_t kFileBytes = std::int64_t{1} << 30;
inline constexpr int kYears = 150;
inline constexpr int kOldestAge = 250;
inline constexpr int kReplicates = 1'000'000;
inline constexpr int kStarts = 100'000;
inline constexpr int kThreads = 1024;
inline constexpr int kBatchSize = 65'536;
inline constexpr double kLengthMm = 20'000.0;
inline constexpr double kCount = 1e12;

}  // namespace gpufish::limits
