#include "host/input/pairs.hpp"

#include <algorithm>
#include <array>

#include "host/input/attributes.hpp"
#include "host/input/identities.hpp"
#include "host/input/limits.hpp"
#include "host/input/measures.hpp"
#include "host/input/species.hpp"
#include "host/input/strays.hpp"
#include "host/input/tag_codes.hpp"
#include "host/input/units.hpp"

namespace gpufish {
namespace {

struct TimeUnit {
  std::string_view column;
  std::string_view name;
  double days;
};
constexpr std::array<TimeUnit, 3> kTimeUnits{{{"days_at_liberty", "days", 1.0},
                                              {"months_at_liberty", "months", kYearInDays / 12},
                                              {"years_at_liberty", "years", kYearInDays}}};

// The time between a release and its recapture, from the dates unless the user names a column of
// it.
class Liberty {
 public:
  explicit Liberty(RecordRows& rows) : rows_(rows) {
    const auto is_named = [&](std::string_view name) {
      return rows.reading().columns.contains(name);
    };
    const bool dated = rows.has("release_date") && rows.has("recapture_date");
    const auto* unit = std::ranges::find_if(kTimeUnits, is_named, &TimeUnit::column);
    const bool is_chosen = unit != kTimeUnits.end();
    if (!is_chosen)
      unit = std::ranges::find_if(
          kTimeUnits, [&](auto name) { return rows.has(name); }, &TimeUnit::column);
    if (unit != kTimeUnits.end() && (is_chosen || !dated)) {
      column_ = rows.need(unit->column);
      unit_ = *unit;
      is_unit_assumed_ = !is_chosen && unit_.days == kYearInDays &&
                         !has_any_of(folded(rows.title(*column_)), "year");
    }
    if (!column_ || rows.has("release_date")) release_.emplace(rows, "release_date");
    if (!column_) recapture_.emplace(rows, "recapture_date");
  }

  bool has_dates() const { return release_.has_value(); }

  // False if it is bad. `is_whole` says whether nothing is missing.
  bool read(bool& is_whole) {
    Row row;
    bool good = !release_ || release_->read(row.release);
    good = (!recapture_ || recapture_->read(row.recapture)) && good;
    if (column_ && !rows_.cell(*column_).empty())
      good = rows_.attempt(*column_, [&] { row.days = read_days(); }) && good;
    is_whole = (row.release || !release_) && (row.recapture || row.days);
    last_ = row;
    return good;
  }
  void keep() { kept_.push_back(last_); }

  void decide() {
    for (auto* dates : {&release_, &recapture_}) {
      if (*dates) (*dates)->decide();
    }
    if (!column_ || unit_.days != kYearInDays) return;
    if (2 * over_a_lifetime_ <= kept_.size()) return doubt_the_years();
    const std::string choice = "days_at_liberty=" + rows_.title(*column_);
    rows_.reading().suggest("columns", choice);
    rows_.faults().add(
        fmt::format("{}: the times at liberty look like days, not years; give --columns {}",
                    rows_.file().name, shell_word(choice)));
  }

  // Of a row that was kept. It sets the two moments.
  double days(std::size_t place, Moment& release, Moment& recapture) const {
    const Row& row = kept_[place];
    release = release_ ? release_->settled(*row.release) : Moment{2000, 1, 1};
    recapture = row.days ? moment_of_day(day_number(release) + *row.days)
                         : recapture_->settled(*row.recapture);
    return row.days.value_or(day_number(recapture) - day_number(release));
  }

 private:
  struct Row {
    std::optional<Moment> release;
    std::optional<Moment> recapture;
    std::optional<double> days;
  };

  // Few studies have most of their fish at liberty for over four years.
  void doubt_the_years() const {
    const auto is_long = [](const Row& row) { return row.days > 4 * kYearInDays; };
    if (!is_unit_assumed_ || 2 * std::ranges::count_if(kept_, is_long) <= std::ssize(kept_)) return;
    const std::string& title = rows_.title(*column_);
    rows_.reading().raise(
        fmt::format(
            "{}: the column {} names no unit, and is read as years, but most of its times are over "
            "4. Give --columns {}, or days_at_liberty or years_at_liberty in its place",
            rows_.file().name, shown(title), shell_word("months_at_liberty=" + title)),
        "If they are months or days, k is far too low");
  }

  double read_days() {
    constexpr double kLifetime = 50.0;
    const double time = rows_.row().number(*column_).value_or(-1.0);
    over_a_lifetime_ += time > kLifetime ? 1 : 0;
    if (time >= 0.0 && time * unit_.days <= limits::kYears * kYearInDays) return time * unit_.days;
    refuse_row("bad time at liberty", rows_.file().name, rows_.line(),
               "bad time at liberty {}: expected a number of {}, from 0 to {} years",
               shown(rows_.cell(*column_)), unit_.name, limits::kYears);
  }

  RecordRows& rows_;
  std::optional<WhenColumns> release_;
  std::optional<WhenColumns> recapture_;
  std::optional<std::size_t> column_;
  TimeUnit unit_ = kTimeUnits[0];
  bool is_unit_assumed_ = false;
  Row last_;
  std::vector<Row> kept_;
  std::size_t over_a_lifetime_ = 0;
};

// `releases` and `lengths`, at recapture, are by row.
void add_pairs(const Liberty& liberty, const std::vector<Capture>& releases,
               const std::vector<double>& lengths, int animals, Pairs& pairs) {
  Records& records = pairs.records;
  for (std::size_t i = 0; i < releases.size(); ++i) {
    Capture release{records.fish, releases[i].line, {}, releases[i].length};
    Capture recapture{records.fish, releases[i].line, {}, lengths[i]};
    const double days = liberty.days(i, release.moment, recapture.moment);
    if (days < 0.5) {
      records.left_out.push_back(
          {release.line, days < 0 ? "recaptured before its release" : "no time at liberty"});
      continue;
    }
    records.captures.insert(records.captures.end(), {release, recapture});
    pairs.days.push_back(days);
    pairs.animal.push_back(releases[i].fish == kNoTag ? animals++ : releases[i].fish);
    records.tagged_fish = ++records.fish;
  }
}

}  // namespace

bool has_a_row_a_recapture(const TextFile& file, const CsvReader& table) {
  const auto has = [&](std::string_view column) {
    return find_column(file, table, column).has_value();
  };
  const auto& own = file.reading->columns;
  if (std::ranges::any_of(
          own, [](const auto& x) { return has_any_of(x.first, "release recapture liberty"); }))
    return true;
  if (own.contains("length") || (has("tag") && has("date") && has("length"))) return false;
  const bool timed = (has("release_date") && has("recapture_date")) ||
                     std::ranges::any_of(kTimeUnits, has, &TimeUnit::column);
  const bool measured = has("release_length") && has("recapture_length");
  return (timed && (measured || !has("date"))) || (measured && !has("date") && !has("year"));
}

Pairs read_pairs(const TextFile& file, int first_month) {
  RecordRows rows(file);
  Liberty liberty(rows);
  const std::size_t release_column = rows.need("release_length");
  const std::size_t recapture_column = rows.need("recapture_length");
  const auto tag_column = rows.take("tag");
  AttributeColumns attributes(rows);
  rows.begin();
  LengthColumn at_release(rows, release_column);
  LengthColumn at_recapture(rows, recapture_column);

  Pairs pairs{.records = {file.name}, .has_dates = liberty.has_dates()};
  Records& records = pairs.records;
  std::vector<Capture> releases;
  std::vector<double> lengths;
  std::vector<std::string_view> tags;
  while (rows.next()) {
    Capture release{.line = rows.line()};
    double length = 0.0;
    bool timed = false;
    bool good = liberty.read(timed);
    good = at_release.read(release.length) && good;
    if (!at_recapture.read(length) || !good) continue;
    if (!timed || std::isnan(release.length + length) || rows.lacks_kept_species()) {
      const bool measured = !std::isnan(release.length + length);
      records.left_out.push_back(
          {rows.line(), !timed ? "no date" : (measured ? "no species" : "no length")});
      continue;
    }
    liberty.keep();
    attributes.read({});
    releases.push_back(release);
    lengths.push_back(length);
    tags.push_back(tag_column ? bare_tag(rows.cell(*tag_column)) : "");
  }
  liberty.decide();
  attributes.finish(records);
  const auto animals = identify_fish(file, tags, attributes.old_tags(), releases).size();
  add_pairs(liberty, releases, lengths, static_cast<int>(animals), pairs);
  const bool has_unit = at_release.has_stated_unit() && at_recapture.has_stated_unit();
  if (rows.faults().stop_the_run()) {
    tell_of_pooled_species(file, records);
    if (!has_unit) doubt_the_unit(file, records);
  }
  std::ranges::copy(rows.finish(), std::back_inserter(records.left_out));
  records.rows = rows.count();
  records.not_kept = rows.not_kept();
  records.columns_used = rows.columns_used();
  if (records.captures.empty()) refuse_at(file.name, rows.line(), "there are no usable records");
  if (pairs.has_dates) leave_out_strays(file, records);
  if (!pairs.has_dates && file.reading->first_year)
    refuse_at(file.name, 0, "--first-year needs the dates of release");
  review_records(file, records, first_month, has_unit);
  return pairs;
}

}  // namespace gpufish
