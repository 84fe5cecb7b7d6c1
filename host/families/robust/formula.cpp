#include "host/families/robust/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "host/input/text.hpp"

namespace gpufish::robust {
namespace {

using Terms = std::vector<Formula::Term>;  // an empty term is the intercept

constexpr std::size_t kLongestFormula = 1000;
constexpr std::size_t kMostTerms = 200;

// RMark's words for ours.
std::string usual_name(const std::string& word) {
  static const std::map<std::string, std::string> kWords{{"Time", "trend"},
                                                         {"c", "caught_before"},
                                                         {"session", "season"},
                                                         {"stratum", "site"},
                                                         {"tostratum", "to"}};
  const auto found = kWords.find(word);
  return found == kWords.end() ? lower_case(word) : found->second;
}

class FormulaParser {
 public:
  explicit FormulaParser(std::string_view text) : rest_(text) {
    if (text.size() > kLongestFormula) fail("it is too long");
    if (const std::size_t tilde = text.find('~'); tilde != std::string_view::npos)
      rest_.remove_prefix(tilde + 1);
    formula_.text = "~ " + std::string(trimmed(rest_));
    formula_.terms = sum();
    if (!trimmed(rest_).empty()) fail("+, -, : or * should come before " + shown(trimmed(rest_)));
    std::erase(formula_.terms, Formula::Term{});
    std::ranges::stable_sort(formula_.terms, {}, &Formula::Term::size);
  }

  Formula result() && { return std::move(formula_); }

 private:
  [[noreturn]] static void fail(const std::string& cause) { throw std::invalid_argument(cause); }

  bool take(std::string_view symbol) {
    rest_ = trimmed(rest_);
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  void need(std::string_view symbol) {
    if (!take(symbol)) fail(fmt::format("{} is missing {}", symbol, where()));
  }

  std::string where() const { return rest_.empty() ? "at the end" : "before " + shown(rest_); }

  std::string word() {
    const bool is_quoted = take("`");
    std::string own(rest_.substr(0, rest_.find_first_of(is_quoted ? "`" : " \t+-*:()|^~/%=,`")));
    if (own.empty()) fail("a term is missing " + where());
    rest_.remove_prefix(own.size());
    if (is_quoted) need("`");
    return own;
  }

  static void add(Terms& terms, const Terms& more) {
    for (const Formula::Term& term : more) {
      if (std::ranges::count(terms, term) == 0) terms.push_back(term);
    }
    if (terms.size() > kMostTerms) fail(fmt::format("it has over {} terms", kMostTerms));
  }

  static Terms crossed(const Terms& left, const Terms& right) {
    Terms all;
    for (const Formula::Term& x : left) {
      for (const Formula::Term& y : right) {
        Formula::Term both;
        std::ranges::set_union(x, y, std::back_inserter(both));
        add(all, {both});
      }
    }
    return all;
  }

  // NOLINTBEGIN(misc-no-recursion): brackets nest, and the text's length bounds their depth
  Terms sum() {
    Terms terms;
    for (bool subtracts = take("-");;) {
      const Terms next = product();
      if (!subtracts) add(terms, next);
      for (const Formula::Term& term : subtracts ? next : Terms()) {
        std::erase(terms, term);
        if (term.empty()) formula_.has_intercept = false;
      }
      subtracts = take("-");
      if (!subtracts && !take("+")) return terms;
    }
  }

  Terms product() {
    Terms terms = interaction();
    while (take("*")) {
      const Terms other = interaction();
      const Terms both = crossed(terms, other);
      add(terms, other);
      add(terms, both);
    }
    return terms;
  }

  Terms interaction() {
    Terms terms = primary();
    while (take(":")) terms = crossed(terms, primary());
    return terms;
  }

  Terms primary() {
    if (take("(")) {
      const Terms inner = sum();
      const bool is_random = take("|");
      if (is_random && inner != Terms{{}}) fail("a random effect must be as (1|season)");
      if (is_random) add(formula_.groupings, interaction());
      need(")");
      return is_random ? Terms() : inner;
    }
    const Atom own = atom();
    if (own.text == "1") return {{}};
    if (own.text == "0") {
      formula_.has_intercept = false;
      return {};
    }
    std::vector<Atom>& atoms = formula_.atoms;
    if (std::ranges::count(atoms, own.text, &Atom::text) == 0) atoms.push_back(own);
    return {{static_cast<int>(std::ranges::find(atoms, own.text, &Atom::text) - atoms.begin())}};
  }

  Atom atom() {
    const std::string first = word();
    if (!take("(")) return {usual_name(first), usual_name(first)};
    Atom inner = atom();
    if (first == "I" && take("^")) {
      const std::string power = word();
      if (!(parse_number(power).value_or(0.0) > 0.0)) fail(shown(power) + " is no power above 0");
      inner.powers.push_back(parse_number(power).value_or(1.0));
      inner.text += "^" + power;
    } else if (first == "log" || first == "sqrt") {
      inner.powers.push_back(first == "log" ? 0.0 : 0.5);
    } else if ((first == "factor" || first == "as.factor") && inner.powers.empty()) {
      inner.as_factor = true;
    } else if (first != "I") {
      fail("its functions can be I(x^2), log, sqrt and factor, not " + shown(first));
    }
    need(")");
    if (!inner.as_factor) inner.text = fmt::format("{}({})", first, inner.text);
    return inner;
  }
  // NOLINTEND(misc-no-recursion)

  std::string_view rest_;
  Formula formula_;
};

}  // namespace

Formula parse_formula(const std::string& text) { return FormulaParser(text).result(); }

}  // namespace gpufish::robust
