// Whether a run's numbers deserve to be used. docs/verdict.md describes each check.
#pragma once

#include <string>
#include <string_view>

namespace gpufish {

enum class Verdict { kSound, kDoubtful, kFailed };

inline std::string_view verdict_name(Verdict verdict) {
  if (verdict == Verdict::kSound) return "sound";
  return verdict == Verdict::kDoubtful ? "doubtful" : "failed";
}

struct Doubt {
  std::string check;
  // The evidence, the outputs that it bears on, and what to do next.
  std::string message;
  bool fatal = false;  // the data flatly contradict the settings

  std::string text() const { return check + ": " + message; }
};

// The shortfall that a fatal doubt adds.
inline constexpr std::string_view kContradiction = "the data flatly contradict the settings";

}  // namespace gpufish
