#include "host/families/lsmr/census.hpp"

#include <fmt/format.h>

#include <set>

#include "host/families/chosen_captures.hpp"
#include "host/families/growth/increments.hpp"
#include "host/families/missing_catch.hpp"
#include "host/families/sampling.hpp"
#include "host/input/length_classes.hpp"
#include "host/input/limits.hpp"
#include "host/input/suited_rules.hpp"

namespace gpufish::lsmr {

// Records that do not count, or not as they stand.
struct Census::Passed {
  std::vector<LeftOut> unusable;
  int other_gears = 0;
  int repeats = 0;
  int removals = 0;
  int beyond_classes = 0;
};

Draws Counted::bootstrap(bool stepwise) const {
  std::vector<std::vector<int>> cells_of_fish;
  for (const std::vector<Entry>& entries : fish) {
    std::vector<int>& cells = cells_of_fish.emplace_back();
    for (const Entry& entry : entries) {
      if (!stepwise || !entry.is_recapture) cells.push_back(datum_of(kCatch, entry.cell, stepwise));
      if (!stepwise && entry.is_mark) cells.push_back(datum_of(kMarks, entry.cell, stepwise));
      if (entry.is_recapture) cells.push_back(datum_of(kRecaptures, entry.cell, stepwise));
    }
  }
  return bootstrap_draws(std::vector<double>(tables.counts.size() * series_count(stepwise)),
                         std::move(cells_of_fish));
}

Census::Census(const TextFile& file, const LengthClasses& usual_classes, Options& options,
               InputFiles& inputs)
    : file_(file),
      records_(read_records(file, true, options.integer("year-start", 1, 1, 12))),
      gears_(file, records_, options, inputs),
      sets_(column_by_line(file, "set")),
      effort_(options.has("effort-file") ? &inputs.read(options.path("effort-file")) : nullptr),
      min_length_(options.number("min-length", 150, {0, limits::kLengthMm})),
      first_month_(options.integer("year-start", 1, 1, 12)),
      shape_{.steps_per_year = read_steps_per_year(options),
             .classes = read_classes(options, usual_classes, 2, limits::kFittedClasses),
             .gear_names = gears_.names()} {
  std::vector<Capture> used;
  std::ranges::copy_if(records_.captures, std::back_inserter(used),
                       [&](const Capture& x) { return gears_.number(x) >= 0; });
  const auto [first, last] = std::ranges::minmax(used, {}, &Capture::moment);
  shape_.first_year = model_year(first.moment, first_month_);
  shape_.years = model_year(last.moment, first_month_) - shape_.first_year + 1;
  if (shape_.years < 2 || shape_.years > limits::kYears) {
    refuse_at(file.name, first.line,
              "the records run from {} here to {} on line {}, but must span 2 to {} model years",
              shape_.first_year, shape_.last_year(), last.line, limits::kYears);
  }
  if (!options.has("year-start") && shape_.steps_per_year == 1)
    doubt_split_season(file, records_, first_month_);
}

int Census::step_of(const Capture& capture) const {
  if (capture.moment.month == 0 && shape_.steps_per_year == 1)
    return capture.moment.year - shape_.first_year;
  if (capture.moment.month == 0)
    refuse_at(file_.name, capture.line,
              "the date is a bare year, but --steps-per-year needs months");
  const int months =
      12 * (capture.moment.year - shape_.first_year) + capture.moment.month - first_month_;
  return months * shape_.steps_per_year / 12;
}

std::vector<Capture> Census::select(const Selection& selection, DataNotes& notes) const {
  const ChosenCaptures chosen(file_, records_, first_month_, selection, notes);
  std::vector<Capture> captures(chosen.all().begin(), chosen.all().end());
  if (const auto last = selection.last_year) {
    notes.mention(
        std::erase_if(captures,
                      [&](const Capture& x) { return model_year(x.moment, first_month_) > *last; }),
        fmt::format("after {}", *last));
  }
  return captures;
}

std::vector<Entry> Census::entries_of(std::span<const Capture> fish, const Tables& tables,
                                      Passed& passed) const {
  std::vector<Entry> entries;
  bool marked = false;
  int last_step = -1;
  for (const Capture& capture : fish) {
    const int gear = gears_.number(capture);
    const bool removal = records_.is_removal(capture);
    // A dead fish needs no tag.
    const bool marks = !marked && (capture.fish < records_.tagged_fish || removal) &&
                       capture.length >= min_length_;
    if (gears_.group(capture).empty()) {
      passed.unusable.push_back({capture.line, gears_.code(capture).empty()
                                                   ? "no gear"
                                                   : "the gear is not in the gear map"});
    } else if (gear < 0) {
      ++passed.other_gears;
    } else if (step_of(capture) == last_step) {
      ++passed.repeats;
      entries.back().is_removal = entries.back().is_removal || removal;
    } else if (std::isnan(capture.length)) {
      passed.unusable.push_back({capture.line, "no length"});
    } else {
      const int j = tables.classes.nearest(capture.length / kMmPerCm);
      passed.beyond_classes += j != tables.classes.place_of(capture.length / kMmPerCm) ? 1 : 0;
      last_step = step_of(capture);
      entries.push_back({tables.cell(gear, last_step, j), marks, marked, removal});
      marked = marked || marks;
    }
  }
  return entries;
}

void Census::set_effort(const std::vector<Capture>& captures, Tables& tables,
                        DataNotes& notes) const {
  if (effort_ != nullptr) {
    notes.lines.push_back("effort from " + effort_->name);
    notes.mention(read_effort(*effort_, tables), "of its rows are for other years or gears");
    return;
  }
  std::vector<std::set<std::pair<Moment, std::string_view>>> sets(tables.effort.size());
  for (const Capture& capture : captures) {
    const int gear = gears_.number(capture);
    if (gear < 0) continue;
    const int visit = tables.visit(gear, step_of(capture));
    const std::string_view set = sets_.empty() ? std::string_view() : sets_[capture.line];
    if (sets[visit].insert({set.empty() ? capture.moment : Moment{}, set}).second)
      tables.effort[visit] += 1.0;
  }
  notes.tell("effort is the number of {} with a catch; --effort-file can add those without",
             sets_.empty() ? "distinct times" : "sets");
}

Counted Census::count(const Selection& selection, DataNotes& notes) const {
  const std::vector<Capture> captures = select(selection, notes);
  if (selection.describes_records) {
    notes.files =
        sampling_files(captures, records_.fish, [&](const Capture& x) { return gears_.group(x); });
  }
  Counted result{shape_};
  Tables& tables = result.tables;
  tables.years = selection.last_year.value_or(shape_.last_year()) - shape_.first_year + 1;
  tables.clear();
  Passed passed{records_.left_out};
  for_each_fish(captures, [&](std::span<const Capture> fish) {
    std::vector<Entry> entries = entries_of(fish, tables, passed);
    for (const Entry& entry : entries) {
      Counts& count = tables.counts[entry.cell];
      count[kCatch] += 1.0;
      if (entry.is_mark || entry.is_recapture) count[entry.is_mark ? kMarks : kRecaptures] += 1.0;
      if (!entry.is_removal) continue;
      tables.removed.resize(tables.counts.size());
      tables.removed[entry.cell][entry.is_recapture ? kRecaptures : kCatch] += 1.0;
      ++passed.removals;
    }
    if (!entries.empty()) result.fish.push_back(std::move(entries));
  });
  notes.mention(passed.other_gears, "of other gear groups");
  notes.mention(passed.repeats, "repeat a fish within a step");
  notes.mention(passed.unusable.size(), "unusable");
  notes.mention(passed.removals, "dead or removed, which leave the population");
  tell_of_unused_ages(records_, notes);
  notes.left_out = std::move(passed.unusable);
  std::ranges::sort(notes.left_out, {}, &LeftOut::line);
  doubt_rows_left_out(records_, {0.0, first_month_}, shape_.first_year, tables.last_year(), notes);
  doubt_years_without_new_fish(
      catches_of(captures, records_.fish, first_month_, shape_.first_year, tables.years),
      shape_.first_year, notes);
  if (passed.beyond_classes > 0) {
    notes.warn(
        "{} lengths are outside {:g} to {:g} cm, and count in the end classes; see --classes-cm",
        passed.beyond_classes, tables.classes.first_edge,
        tables.classes.edge(tables.classes.count));
  }
  set_effort(captures, tables, notes);
  return result;
}

Histories Census::histories(const Selection& selection) const {
  DataNotes unused;
  std::vector<Capture> captures = select(selection, unused);
  std::erase_if(captures, [&](const Capture& x) {
    return x.fish >= records_.tagged_fish || gears_.number(x) < 0;
  });
  Uncounted uncounted;
  return histories_of(captures, records_.tagged_fish, {min_length_, first_month_},
                      shape_.first_year, selection.last_year.value_or(shape_.last_year()),
                      uncounted, records_.facts);
}

std::vector<OutputFile> Census::other_files(const Selection& selection,
                                            const Tables& tables) const {
  DataNotes unused;
  const std::vector<Capture> captures = select(selection, unused);
  std::map<std::pair<int, int>, int> months;
  std::map<std::tuple<int, std::string, std::string>, int> gears;
  for (const Capture& capture : captures) {
    ++months[{capture.moment.year, capture.moment.month}];
    ++gears[{model_year(capture.moment, first_month_), gears_.group(capture),
             gears_.code(capture)}];
  }
  Table by_month({"year", "month", "records"});
  for (const auto& [key, count] : months) by_month.row(key.first, key.second, count);
  Table by_gear({"year", "group", "gear", "records"});
  for (const auto& [key, count] : gears)
    by_gear.row(std::get<0>(key), std::get<1>(key), std::get<2>(key), count);

  std::vector<OutputFile> files{csv_file("lsmr_effort.csv", effort_table(tables)),
                                csv_file("counts_by_month.csv", std::move(by_month)),
                                csv_file("counts_by_gear.csv", std::move(by_gear))};
  const growth::Increments increments = growth::increments_of(captures, file_, first_month_);
  if (!increments.records.empty()) files.push_back(growth::increment_file(increments));
  return files;
}

}  // namespace gpufish::lsmr
