#include "host/families/asmr/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/input/limits.hpp"
#include "host/input/records.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::asmr {
namespace {

// Reads the three tables, and remembers the line of each count for the checks that follow.
class CountReader {
 public:
  CountReader(TokenReader& in, TableFile& into)
      : in_(in), tables_(into.tables), first_age_(into.biology.first_age) {
    lines_.resize(tables_.counts.size());
    for (int t = 0; t < tables_.years; ++t) {
      read_row(fmt::format("marks for {}", year(t)), tables_.marks(t, 0));
    }
    for (int t = 0; t < tables_.years; ++t) {
      read_row(fmt::format("recaptures for {}", year(t)), tables_.recaptures(t, 0));
    }
    for (int k = 0; k < tables_.years; ++k) {
      for (int t = 0; t < tables_.years; ++t) {
        read_row(fmt::format("recaptures in {} of fish tagged in {}", year(t), year(k)),
                 k < t ? tables_.recaptures(k, t, 0) : -1);
      }
    }
  }

  // No fish of the first age can have a tag from an earlier year. The original program passes over
  // such recaptures, and its own data have some. Returns a warning, if there were any.
  std::string drop_first_age_recaptures() {
    double dropped = 0.0;
    int years = 0;
    int line = 0;
    for (int t = 0; t < tables_.years; ++t) {
      for (int k = 0; k < t; ++k) tables_.counts[tables_.recaptures(k, t, 0)] = 0.0;
      const double count = std::exchange(tables_.counts[tables_.recaptures(t, 0)], 0.0);
      if (count == 0.0) continue;
      dropped += count;
      if (years++ == 0) line = lines_[tables_.recaptures(t, 0)];
    }
    if (years == 0) return {};
    return fmt::format(
        "{}: {} recaptures in {} years are at the first age, {}, when no fish can have a tag yet; "
        "they are left out",
        place_name(in_.file(), line), dropped, years, first_age_);
  }

  // No parameters could explain a recapture of a fish that was never marked.
  void check(bool by_cohort) const {
    if (by_cohort && early_line_ > 0) {
      refuse_at(in_.file(), early_line_, "fish are recaptured in or before their tagging year");
    }
    for (int t = 0; t < tables_.years; ++t) {
      for (int a = 0; a < tables_.ages; ++a) check_cell(t, a, by_cohort);
    }
  }

 private:
  int year(int t) const { return tables_.first_year + t; }

  void read_row(const std::string& what, int start) {
    std::vector<double> values;
    std::vector<int> lines;
    in_.row(what, tables_.ages, 0, limits::kCount, values, lines);
    if (start >= 0) {
      std::ranges::copy(values, &tables_.counts[start]);
      std::ranges::copy(lines, &lines_[start]);
    } else if (early_line_ == 0 && std::ranges::max(values) > 0.0) {
      early_line_ = lines[0];
    }
  }

  void check_cell(int t, int a, bool by_cohort) const {
    const auto need_marks = [&](int position, double marks) {
      if (tables_.counts[position] == 0.0 || marks > 0.0) return;
      refuse_at(in_.file(), lines_[position],
                "{} fish of age {} are recaptured in {}, but no such fish had been marked",
                tables_.counts[position], first_age_ + a, year(t));
    };
    double marked = 0.0;
    double recaptured = 0.0;
    for (int k = 0; k < t; ++k) {
      const double marks = t - k <= a ? tables_.counts[tables_.marks(k, a - (t - k))] : 0.0;
      if (by_cohort) need_marks(tables_.recaptures(k, t, a), marks);
      marked += marks;
      recaptured += tables_.counts[tables_.recaptures(k, t, a)];
    }
    const int pooled = tables_.recaptures(t, a);
    need_marks(pooled, marked);
    if (by_cohort && std::abs(recaptured - tables_.counts[pooled]) > 1e-6 * (1.0 + recaptured)) {
      refuse_at(in_.file(), lines_[pooled],
                "{} recaptures of age {} in {}, but those by tagging year add up to {}",
                tables_.counts[pooled], first_age_ + a, year(t), recaptured);
    }
  }

  TokenReader& in_;
  Tables& tables_;
  int first_age_;
  std::vector<int> lines_;
  int early_line_ = 0;
};

TableFile read_header(TokenReader& in) {
  Biology biology;
  const int first_year = in.integer("the first year", 0, 9999);
  const int last_year =
      in.integer("the last year", first_year + 1, first_year + limits::kYears - 1);
  biology.first_age = in.integer("the first age", 0, limits::kOldestAge - 2);
  biology.last_age = in.integer("the last age", biology.first_age + 2, limits::kOldestAge);
  biology.growth_k = in.number("k", 1e-6, 10);
  biology.linf = in.number("Linf", 1e-6, limits::kLengthMm);
  for (int age = biology.first_age; age <= biology.last_age; ++age) {
    biology.length_at_age.push_back(
        in.number(fmt::format("the length at age {}", age), 1e-6, limits::kLengthMm));
  }
  biology.terminal_age = in.integer("the terminal age", biology.first_age + 1, biology.last_age);
  biology.epoch_ends.clear();
  for (int left = in.integer("the number of epochs", 1, limits::kYears); left > 0; --left) {
    const int earliest = biology.epoch_ends.empty() ? 0 : biology.epoch_ends.back() + 1;
    const int end = in.integer("an epoch's last year", left > 1 ? earliest : 0, 9999);
    if (left > 1) biology.epoch_ends.push_back(end);
  }
  in.number("the unused flag", -1e9, 1e9);
  return {biology, Tables(first_year, {last_year - first_year + 1, biology.ages()})};
}

void require(Options& options, const TokenReader& in, const std::string& name,
             const std::string& value) {
  const Setting* given = options.find(name);
  if (given != nullptr && given->values != std::vector{value}) {
    in.refuse("the run file sets {} to {}, which contradicts {}", name, value, given->place());
  }
  options.add({{name}, {value}, in.file(), in.line()});
}

}  // namespace

bool is_table_file(const TextFile& file) { return !is_records(file); }

bool is_run_file(const TextFile& file) {
  constexpr std::size_t kLongest = 1 << 16;
  if (file.text.size() > kLongest || find_header(file.text, usual_names("tag")).landmarks > 0)
    return false;
  const TextFile quiet = file.silent();
  TokenReader in(quiet);
  for (int name = 0; name < 2; ++name) {
    if (in.done() || in.word("a name").find_first_of(",;") != std::string_view::npos) return false;
  }
  return !is_table_file(file) && in.peek().size() == 1 && parse_number(in.peek());
}

TableFile read_table_file(const TextFile& file, bool by_cohort) {
  TokenReader in(file);
  TableFile result = read_header(in);
  CountReader counts(in, result);
  in.end_mark(kEndMark);
  result.warning = counts.drop_first_age_recaptures();
  counts.check(by_cohort);
  return result;
}

void read_scenario_file(const TextFile& file, bool by_cohort, TableFile& into) {
  TokenReader in(file);
  CountReader counts(in, into);
  if (!in.done()) in.end_mark(kEndMark);
  into.warning = counts.drop_first_age_recaptures();
  counts.check(by_cohort);
}

TableFile read_run_file(const TextFile& file, Options& options, InputFiles& inputs) {
  TokenReader in(file);
  const TextFile& tables = in.named_file("the name of the table file", inputs);
  const TextFile* scenario =
      in.peek() == "NULL" ? nullptr : &in.named_file("the name of the scenario file", inputs);
  if (scenario == nullptr) in.word("NULL");
  const bool by_cohort = in.integer("by cohort", 0, 1) == 1;
  require(options, in, "by-cohort", by_cohort ? "true" : "false");
  require(options, in, "model", fmt::format("asmr{}", in.integer("the model", 1, 3)));
  require(options, in, "likelihood",
          in.integer("the likelihood", 1, 2) == 1 ? "poisson" : "negbin");
  if (!in.done()) in.end_mark(kEndMark);

  TableFile result = read_table_file(tables, by_cohort);
  if (scenario != nullptr) read_scenario_file(*scenario, by_cohort, result);
  return result;
}

}  // namespace gpufish::asmr
