// Whether a run's numbers deserve to be used. docs/verdict.md describes each check.
#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

  template <class... Values>
  static Doubt of(std::string check, fmt::format_string<Values...> text, Values&&... values) {
    return {std::move(check), fmt::format(text, std::forward<Values>(values)...)};
  }
  std::string text() const { return check + ": " + message; }
};

// The shortfall that a fatal doubt adds.
inline constexpr std::string_view kContradiction = "the data flatly contradict the settings";

// All that is amiss with some results. Nothing is listed twice.
struct Findings {
  std::vector<std::string> warnings;
  std::vector<std::string> shortfalls;  // the warnings that make them a failure
  std::vector<Doubt> doubts;

  void warn(const std::string& message);
  void fall_short(const std::string& message);
  void doubt(std::optional<Doubt> raised);
  // `which` names a peel or a scenario, whose doubt counts only if its check has raised none yet.
  void add(const Findings& more, const std::string& which = {});

  Verdict verdict() const;
};

}  // namespace gpufish
