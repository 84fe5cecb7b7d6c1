#include "host/input/fates.hpp"

#include "host/input/text.hpp"

namespace gpufish {
namespace {

Fate fate_in_words(const std::string& word) {
  const bool removed =
      has_any_of(word, "dead died death mort kill remov harvest kept retain sacrific euthan");
  if (word.starts_with("no") && word != "normal") {
    return word.starts_with("notrelease") ? Fate::kRemoved : Fate::kUnknown;
  }
  // A fish that is released dead is dead. Codes of two letters are the Grand Canyon programmes',
  // and the last words of each list are PTAGIS's events.
  if (removed || is_among(word, "d dc dp dr ds recovery")) return Fate::kRemoved;
  return has_any_of(word, "releas alive surviv") ||
                 is_among(word, "live a l ra rel mark recapture observation")
             ? Fate::kReleased
             : Fate::kUnknown;
}

}  // namespace

Fate fate_of(std::string_view code, std::string_view title) {
  const std::string word = folded(without_zero_fraction(code));
  const bool yes = is_among(word, "yes y true t 1 x");
  if (!yes && !is_among(word, "no n false f 0")) return fate_in_words(word);
  const Fate asked = fate_in_words(folded(title));
  if (yes || asked == Fate::kUnknown) return asked;
  return asked == Fate::kRemoved ? Fate::kReleased : Fate::kRemoved;
}

}  // namespace gpufish
