#include <fmt/format.h>

#include "host/checks/goodness_of_fit.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/families/tagged_records.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

// What each occasion holds.
class Occasions {
 public:
  explicit Occasions(int count) : rows_(count) {}

  void add(int first, std::span<const int> later, double count) {
    rows_[first].marks += count;
    for (const int j : later) rows_[j].recaptures += count;
    for (int j = first; j <= (later.empty() ? first : later.back()); ++j)
      rows_[j].known_alive += count;
  }

  void tell(Run& run, std::string_view unit, int first) const {
    Table table({std::string(unit), "marks", "recaptures", "known_alive"});
    run.say("\n{:>8} {:>9} {:>11} {:>12}\n", unit, "marks", "recaptures", "known alive");
    std::vector<std::string> empty;
    Row total;
    for (const Row& row : rows_) {
      table.row(first, row.marks, row.recaptures, row.known_alive);
      run.say("{:>8} {:>9} {:>11} {:>12}\n", first, row.marks, row.recaptures, row.known_alive);
      if (row.marks + row.recaptures == 0.0) empty.push_back(std::to_string(first));
      total = {total.marks + row.marks, total.recaptures + row.recaptures};
      ++first;
    }
    run.say("{:>8} {:>9} {:>11}\n", "all", total.marks, total.recaptures);
    run.add_file("occasions.csv", std::move(table));
    run.record.facts["marks"] = total.marks;
    run.record.facts["recaptures"] = total.recaptures;
    if (!empty.empty()) run.warn("no fish were caught in " + listed(empty));
    if (total.recaptures == 0.0)
      run.warn("there are no recaptures, so abundance cannot be estimated");
  }

 private:
  struct Row {
    double marks = 0.0;
    double recaptures = 0.0;
    double known_alive = 0.0;
  };

  std::vector<Row> rows_;
};

void report_tests(Run& run, const std::vector<FitTest>& tests) {
  Table table({"test", "grouping", "statistic", "df", "p", "signed_z"});
  run.say("\n{:<24} {:<8} {:>10} {:>4} {:>9} {:>8}\n", "test", "grouping", "statistic", "df", "p",
          "signed z");
  for (const FitTest& test : tests) {
    table.row(test.test, test.grouping, test.statistic, test.df, test.p, test.signed_z);
    run.say("{} {:<19} {:<8} {:>10.2f} {:>4} {:>9} {:>8}\n", test.test,
            test.test == "3.SR" ? "(transience)" : "(trap dependence)", test.grouping,
            test.statistic, test.df, rounded(test.p), fixed(test.signed_z, 2));
  }
  run.add_file("goodness_of_fit.csv", std::move(table));
  run.add({.doubts = goodness_of_fit_doubts(tests)});
}

void check_mark_file(Run& run, const TextFile& text) {
  const MarkFile file = read_mark_file(text, run.options.integer("groups", 1, 10'000).value_or(0));
  run.begin();
  DataNotes notes{{fmt::format("MARK's histories of {} occasions; groups, which are pooled: {}",
                               file.occasions, file.columns)}};
  notes.mention(file.covariates,
                "further columns are taken as covariates, and not used (see --groups)");
  std::ranges::copy(file.lines(), std::back_inserter(notes.lines));
  report_data(run, notes);
  Occasions occasions(file.occasions);
  for (const MarkFile::Group& group : file.groups)
    occasions.add(group.seen[0], std::span(group.seen).subspan(1), group.count);
  occasions.tell(run, "occasion", 1);
  report_tests(run, goodness_of_fit(file));
}

// What the file holds, whatever a model makes of it.
void count_tags(const Records& records, DataNotes& notes) {
  int tags = 0;
  int later_years = 0;
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    if (fish[0].fish >= records.tagged_fish) return;
    ++tags;
    for (std::size_t i = 1; i < fish.size(); ++i)
      later_years += fish[i].moment.year != fish[i - 1].moment.year ? 1 : 0;
  });
  notes.tell("before any rule on length: {} tags, seen again in {} later calendar years", tags,
             later_years);
  notes.totals = {{"tags", tags}, {"later_years", later_years}};
}

void check_records(Run& run, const TextFile& file) {
  const TaggingRules rules = read_rules(run.options);
  const TaggedRecords records(file, rules);
  const Selection selection =
      read_selection(run.options, {records.first_year(), records.last_year(), true});
  run.begin();
  DataNotes notes;
  const Histories histories = records.select(selection, notes);
  if (!histories.fish.empty()) {
    notes.tell("fish were {} to {} mm long at marking, with a median of {}",
               histories.fish.front().length, histories.fish.back().length,
               histories.fish[histories.fish.size() / 2].length);
  }
  count_tags(records.records(), notes);
  report_data(run, notes);
  Occasions occasions(histories.years);
  for (const TaggedFish& fish : histories.fish)
    occasions.add(fish.year, histories.later(fish), 1.0);
  occasions.tell(run, "year", histories.first_year);
  report_tests(run, goodness_of_fit(histories));
}

}  // namespace

int check_command(Run& run) {
  if (!run.options.has("data"))
    run.options.refuse("data", "is needed: capture records, or MARK's .inp file");
  const TextFile& file = run.inputs.read(run.options.path("data"));
  if (is_mark_file(file)) {
    check_mark_file(run, file);
  } else if (is_records(file)) {
    check_records(run, file);
  } else {
    refuse_at(file.name, 1,
              "check needs capture records or MARK's histories, and these look like tables");
  }
  return run.finish();
}

}  // namespace gpufish
