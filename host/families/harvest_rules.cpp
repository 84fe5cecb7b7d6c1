#include "host/families/harvest_rules.hpp"

#include "host/input/text.hpp"

namespace gpufish {
namespace {

using at_age::Benchmark;

// The letter, and then a percentage or "msy".
std::optional<Benchmark> named_benchmark(const std::string& text, char letter, bool has_curve) {
  const std::string word = lower_case(text);
  if (word.empty() || word[0] != letter - 'A' + 'a') return {};
  const std::string name = letter + word.substr(1);
  if (has_curve && word.substr(1) == "msy") return Benchmark{Benchmark::Kind::kMsy, 0.0, name};
  const auto percent = parse_number(word.substr(1, word.size() - (word.ends_with('%') ? 2 : 1)));
  if (!percent || *percent <= 0.0 || *percent >= 100.0) return {};
  return Benchmark{Benchmark::Kind::kShare, *percent / 100.0, name};
}

}  // namespace

double RuleReader::amount(const std::string& text, double highest) const {
  const auto value = parse_number(text);
  if (!value) options.refuse(option, shown(text) + " is not a number");
  if (*value < 0.0 || *value > highest)
    options.refuse(option, "{} is not between 0 and {:g}", text, highest);
  return *value;
}

Benchmark RuleReader::rate(const std::string& text) const {
  if (parse_number(text))
    return {Benchmark::Kind::kValue, amount(text, at_age::kHighestProjectedLevel), text};
  if (const auto named = named_benchmark(text, 'F', has_curve)) return *named;
  options.refuse(option, "{} is neither a number nor a name such as F40{}", shown(text),
                 has_curve ? " or Fmsy" : "");
}

Benchmark RuleReader::biomass(const std::string& text) const {
  if (parse_number(text)) return {Benchmark::Kind::kValue, amount(text), text};
  if (const auto named = named_benchmark(text, 'B', has_curve)) return *named;
  if (has_curve && lower_case(text).ends_with("b0")) {
    const std::string share = text.substr(0, text.size() - 2);
    if (parse_number(share)) return {Benchmark::Kind::kShareOfB0, amount(share, 1.0), share + "B0"};
  }
  options.refuse(option, "{} is neither a number nor a name such as {}", shown(text),
                 has_curve ? "0.4B0, B40 or Bmsy" : "B40");
}

at_age::Rule RuleReader::rule(const std::string& text) const {
  using Kind = at_age::Rule::Kind;
  const std::vector<std::string> parts = split(text, ':');
  const std::size_t count = parts.size();
  const std::string word = count == 0 ? "" : lower_case(parts[0]);
  at_age::Rule own{.name = std::string(trimmed(text))};
  if (word == "catch" && count == 2) {
    own.kind = Kind::kCatch;
    own.amount.value = amount(parts[1]);
  } else if (word == "sloped" && (count == 3 || count == 4)) {
    own = {Kind::kSloped, own.name, rate(parts[1]), biomass(parts[2])};
    if (count == 4) own.limit = biomass(parts[3]);
    if (own.limit.kind == own.trigger.kind && own.limit.value > own.trigger.value)
      options.refuse(option, "{} has its limit above the point where its slope begins",
                     shown(text));
  } else if (word == "index" && count <= 3) {
    own.kind = Kind::kIndex;
    if (count > 1) own.index = parts[1];
    if (count > 2) own.amount = {Benchmark::Kind::kValue, amount(parts[2]), parts[2]};
  } else if (word == "own" && count > 1) {
    own = {Kind::kOwn, text.substr(text.find(':') + 1)};
  } else if (count == 2 ? word == "f"
                        : count == 1 && (word.starts_with('f') || parse_number(word))) {
    own.amount = rate(parts.back());
  } else {
    options.refuse(option,
                   "{} is not a rule; rules are such as F40, 0.2, catch:300, sloped:F40:B40, "
                   "sloped:F40:B40:B10 and index:NAME",
                   shown(text));
  }
  return own;
}

}  // namespace gpufish
