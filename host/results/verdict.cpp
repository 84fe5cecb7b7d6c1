#include "host/results/verdict.hpp"

#include <algorithm>

namespace gpufish {

void Findings::warn(const std::string& message) {
  if (std::ranges::count(warnings, message) == 0) warnings.push_back(message);
}

void Findings::fall_short(const std::string& message) {
  warn(message);
  if (std::ranges::count(shortfalls, message) == 0) shortfalls.push_back(message);
}

void Findings::doubt(std::optional<Doubt> raised) {
  if (!raised) return;
  if (raised->fatal) fall_short(std::string(kContradiction));
  if (std::ranges::count(doubts, raised->message, &Doubt::message) == 0)
    doubts.push_back(std::move(*raised));
}

void Findings::add(const Findings& more, const std::string& which) {
  for (const std::string& warning : more.warnings) warn(warning);
  for (const std::string& shortfall : more.shortfalls) fall_short(shortfall);
  for (Doubt each : more.doubts) {
    if (!which.empty() && std::ranges::count(doubts, each.check, &Doubt::check) > 0) continue;
    if (!which.empty()) each.message = "in " + which + ", " + each.message;
    doubt(std::move(each));
  }
}

Verdict Findings::verdict() const {
  if (!shortfalls.empty()) return Verdict::kFailed;
  return doubts.empty() ? Verdict::kSound : Verdict::kDoubtful;
}

}  // namespace gpufish
