#include "host/families/missing_catch.hpp"

#include <algorithm>

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

// A year's abundance is too low by about the share of its catch that is left out.
constexpr double kLargestSoundShare = 0.05;

struct Loss {
  double rows = 0.0;
  double lost = 0.0;

  bool matters() const { return lost >= 2.0 && lost > kLargestSoundShare * rows; }
};

std::string reasons_in(const std::map<std::string_view, int>& counts) {
  std::vector<std::string> all;
  all.reserve(counts.size());
  for (const auto& [reason, rows] : counts) all.push_back(fmt::format("{}: {}", reason, rows));
  return listed(all);
}

}  // namespace

void doubt_rows_left_out(const Records& records, const TaggingRules& rules, int first_year,
                         int last_year, DataNotes& notes) {
  if (notes.left_out.empty()) return;
  std::vector<std::string_view> reasons(std::ranges::max(notes.left_out, {}, &LeftOut::line).line +
                                        1);
  for (const LeftOut& row : notes.left_out) reasons[row.line] = row.reason;
  std::vector<Loss> years(last_year - first_year + 1);
  std::map<std::string_view, int> dated;
  Loss all;
  for (const std::vector<Capture>* captures : {&records.captures, &records.untagged}) {
    for (const Capture& capture : *captures) {
      const std::string_view reason =
          capture.line < std::ssize(reasons) ? std::exchange(reasons[capture.line], {}) : "";
      const int year = model_year(capture.moment, rules.first_month);
      if (capture.length < rules.min_length || year < first_year || year > last_year) continue;
      if (!reason.empty()) ++dated[reason];
      for (Loss* loss : {&years[year - first_year], &all}) {
        loss->rows += 1.0;
        loss->lost += reason.empty() ? 0.0 : 1.0;
      }
    }
  }
  std::vector<std::string> worst;
  for (int y = 0; y < std::ssize(years); ++y) {
    if (years[y].matters())
      worst.push_back(
          fmt::format("{} ({:.0f}%)", first_year + y, 100.0 * years[y].lost / years[y].rows));
  }
  if (!worst.empty() || all.matters()) {
    notes.doubt("records",
                "{}: {:.0f}% of the catch is left out ({}){}. Abundance is too low by about that "
                "share of each year's catch. left_out.csv lists the rows",
                records.name, 100.0 * all.lost / all.rows, reasons_in(dated),
                worst.empty() ? "" : ", and over 5% in " + listed(worst));
  }

  std::map<std::string_view, int> unread;
  Loss rest{all.rows};
  for (const std::string_view reason : reasons) {
    if (reason.empty()) continue;
    ++unread[reason];
    rest = {rest.rows + 1.0, rest.lost + 1.0};
  }
  if (!rest.matters()) return;
  notes.doubt(
      "records",
      "{}: {:.0f}% of the rows could not be placed in the study ({}). Abundance is too low if they "
      "are mostly new fish, and too high if they are mostly recaptures. left_out.csv lists them",
      records.name, 100.0 * rest.lost / rest.rows, reasons_in(unread));
}

std::vector<YearsCatch> catches_of(std::span<const Capture> captures, int fish, int first_month,
                                   int first_year, int years) {
  std::vector<int> marked(fish, years);
  const auto year_of = [&](const Capture& x) {
    return model_year(x.moment, first_month) - first_year;
  };
  for (const Capture& each : captures)
    marked[each.fish] = std::min(marked[each.fish], year_of(each));
  std::vector<YearsCatch> catches(years);
  for (const Capture& each : captures) {
    const int year = year_of(each);
    if (year >= 0 && year < years)
      (year == marked[each.fish] ? catches[year].new_fish : catches[year].recaptures) += 1.0;
  }
  return catches;
}

std::vector<int> years_without_new_fish(std::span<const YearsCatch> years) {
  constexpr double kLeastChance = 0.002;
  // The share of recaptures in the last year that had both kinds of fish.
  double usual = 0.5;
  // A mistyped tag looks like a new fish, so a sudden fall to very few counts as none.
  const auto is_bare = [&](const YearsCatch& x) {
    return x.new_fish <= std::min(0.03, (1.0 - usual) / 8) * x.recaptures;
  };
  std::vector<int> found;
  for (int y = 0; y < std::ssize(years);) {
    if (!is_bare(years[y])) {
      if (years[y].recaptures > 0.0)
        usual = std::max(
            0.5, (years[y].recaptures + 1.0) / (years[y].recaptures + years[y].new_fish + 2.0));
      ++y;
      continue;
    }
    const int first = y;
    YearsCatch all;
    for (; y < std::ssize(years) && is_bare(years[y]); ++y) {
      all.new_fish += years[y].new_fish;
      all.recaptures += years[y].recaptures;
    }
    // The Poisson chance of so few new fish.
    const double expected = -std::log(usual) * all.recaptures;
    if (expected == 0.0 ||
        chi_squared_tail(2.0 * expected, 2.0 * (all.new_fish + 1.0)) >= kLeastChance)
      continue;
    for (int each = first; each < y; ++each) {
      if (years[each].recaptures > 0.0) found.push_back(each);
    }
  }
  return found;
}

void doubt_years_without_new_fish(std::span<const YearsCatch> years, int first_year,
                                  DataNotes& notes) {
  std::vector<std::string> names;
  for (const int y : years_without_new_fish(years)) names.push_back(std::to_string(first_year + y));
  if (names.empty()) return;
  notes.uncounted_years = names;
  notes.doubt(
      "no_new_marks",
      "all or nearly all the fish of {} were recaptures, as if unmarked fish were not recorded "
      "then. Survival can be estimated, but abundance cannot: it is NA for those years, where it "
      "would be of the tagged fish alone, and may be too low in the others. If unmarked fish were "
      "counted, list each with a blank tag, and use --model cjs",
      listed(names));
}

}  // namespace gpufish
