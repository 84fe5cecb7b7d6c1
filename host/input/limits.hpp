// Sizes far above real use. Past them a run is refused before memory is set aside.
#pragma once

#include <cstdint>

namespace gpufish::limits {

inline constexpr std::int64_t kFileBytes = std::int64_t{1} << 30;
inline constexpr std::uint64_t kWorkbookBytes = 1 << 29;  // of one sheet, unpacked
inline constexpr int kRecords = 20'000'000;
inline constexpr int kYears = 150;
inline constexpr int kOldestAge = 250;
inline constexpr int kReplicates = 1'000'000;
inline constexpr int kStarts = 100'000;
inline constexpr int kThreads = 1024;
inline constexpr int kBatchSize = 65'536;
inline constexpr double kLengthMm = 20'000.0;
inline constexpr double kCount = 1e12;
inline constexpr double kSampleSize = 1e6;  // of an age composition

inline constexpr int kClasses = 1000;  // ibm::Rules::kMostClasses must be as large
inline constexpr int kFittedClasses = 200;
inline constexpr int kFleets = 30;  // or gears
inline constexpr int kParameters = 5000;
inline constexpr int kFish = 2'000'000'000;       // in one simulated population
inline constexpr int kRecordedFish = 20'000'000;  // if every capture is kept
inline constexpr int kDesigns = 10'000;
inline constexpr int kSimulatedFiles = 10'000;
inline constexpr int kTrials = 100'000;  // of one design
inline constexpr double kSweepFits = 1e9;
inline constexpr double kSweepFish = 1e13;

}  // namespace gpufish::limits
