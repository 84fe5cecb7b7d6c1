#include "host/input/records.hpp"

#include <algorithm>
#include <utility>

#include "host/input/attributes.hpp"
#include "host/input/binned.hpp"
#include "host/input/cells.hpp"
#include "host/input/cut_histories.hpp"
#include "host/input/doubts.hpp"
#include "host/input/identities.hpp"
#include "host/input/limits.hpp"
#include "host/input/measures.hpp"
#include "host/input/other_columns.hpp"
#include "host/input/pairs.hpp"
#include "host/input/species.hpp"
#include "host/input/strays.hpp"
#include "host/input/tag_codes.hpp"
#include "host/input/tag_columns.hpp"
#include "host/input/units.hpp"
#include "host/input/unused_columns.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

class RecordReader {
 public:
  RecordReader(const TextFile& file, bool has_lengths)
      : file_(file), has_lengths_(has_lengths), rows_(file), records_{file.name} {}

  Records read(bool keeps_untagged, int first_month, double min_length) {
    if (has_a_row_a_recapture(file_, rows_.row())) refuse_pairs();
    const std::size_t tag = rows_.need("tag");
    WhenColumns when(rows_, "date");
    const std::size_t length_column = has_lengths_ ? rows_.need("length") : 0;
    AttributeColumns attributes(rows_);
    TagColumns tag_parts(rows_);
    rows_.begin();
    std::optional<LengthColumn> lengths;
    if (has_lengths_) lengths.emplace(rows_, length_column);
    const bool has_stated_unit = !lengths || lengths->has_stated_unit();
    OtherColumns others(rows_);
    CutHistories cuts(rows_, tag, has_lengths_ ? std::optional(length_column) : std::nullopt);
    read_rows(tag, when, lengths, [&](std::string_view own) {
      attributes.read(own);
      tag_parts.read();
      others.read();
    });
    when.decide();
    for (Capture& capture : records_.captures) capture.moment = when.settled(capture.moment);

    // Even a file that will be refused is reviewed, so that the next command can mend all of it.
    attributes.finish(records_);
    tell_of_unused_columns(rows_, tags_);
    cuts.review(tags_, records_.captures);
    tag_parts.complete(tags_);
    const auto names = identify_fish(file_, tags_, attributes.old_tags(), records_.captures);
    records_.fish = records_.tagged_fish = static_cast<int>(names.size());
    others.review(records_.captures, records_.fish);
    look_for_more_tags(tag, others);
    drop_other_species();
    place_untagged(keeps_untagged, attributes);
    if (!records_.captures.empty()) leave_out_strays(file_, records_);
    if (rows_.faults().stop_the_run()) {
      tell_of_pooled_species(file_, records_);
      records_.unit_is_in_doubt = !has_stated_unit && doubt_the_unit(file_, records_);
      doubt_min_length(file_, records_, min_length);
    }
    std::ranges::copy(rows_.finish(), std::back_inserter(records_.left_out));
    records_.rows = rows_.count();
    records_.not_kept = rows_.not_kept();
    records_.columns_used = rows_.columns_used();
    if (records_.captures.empty())
      refuse_at(file_.name, rows_.line(), "there are no usable records");
    review_records(file_, records_, first_month, has_stated_unit, names,
                   attributes.add_facts(records_, first_month));
    doubt_min_length(file_, records_, min_length);
    return std::move(records_);
  }

 private:
  [[noreturn]] void refuse_pairs() const {
    file_.reading->suggest("model", "growth");
    read_pairs(file_, 1);  // for what else it would need
    refuse_at(
        file_.name, rows_.line(),
        "each row is a release and its recapture, which gives growth, with --model growth. "
        "Abundance needs a row for every capture, of the fish that were never seen again too");
  }

  std::string_view read_tag(std::size_t column) const {
    const std::string_view tag = bare_tag(rows_.cell(column));
    if (tag == kUnsavedFormula) {
      refuse_row("an unsaved formula", file_.name, rows_.line(),
                 "a formula has no saved value; open the workbook and save it again");
    }
    if (!is_rounded_by_spreadsheet(tag)) return tag;
    refuse_row(
        "a rounded tag", file_.name, rows_.line(),
        "tag {} was rounded by a spreadsheet, which merges different fish; export tags as text",
        shown(tag));
  }

  // `read_rest` takes the tag of each row that becomes a capture.
  template <class ReadRest>
  void read_rows(std::size_t tag_column, WhenColumns& when, std::optional<LengthColumn>& lengths,
                 const ReadRest& read_rest) {
    // Judged by the file's start, with room to spare, which costs nothing until it is used.
    const std::string_view start = std::string_view(file_.text).substr(0, 1 << 16);
    const auto lines = std::min<std::int64_t>(
        2 * std::ranges::count(start, '\n') * (1 + std::ssize(file_.text) / std::ssize(start)),
        limits::kRecords);
    records_.captures.reserve(lines);
    tags_.reserve(lines);
    while (rows_.next()) {
      std::optional<Moment> moment;
      double length = kMissing;
      std::string_view tag;
      bool good = when.read(moment);
      good = (!lengths || lengths->read(length)) && good;
      good = rows_.attempt(tag_column, [&] { tag = read_tag(tag_column); }) && good;
      if (good && !moment) records_.left_out.push_back({rows_.line(), "no date"});
      if (!good || !moment) continue;
      if (rows_.lacks_kept_species()) lack_species_.push_back(records_.captures.size());
      records_.captures.push_back({0, rows_.line(), *moment, length});
      tags_.push_back(tag);
      read_rest(tag);
    }
  }

  // Reading the file again costs time, so only likely columns are looked at, unless tags are
  // scarce.
  void look_for_more_tags(std::size_t tag_column, const OtherColumns& others) const {
    const bool many_lack_tags =
        50 * std::ranges::count(records_.captures, kNoTag, &Capture::fish) >=
        std::ssize(records_.captures);
    std::vector<std::size_t> candidates;
    for (std::size_t column = 0; column < rows_.columns() && candidates.size() < 50; ++column) {
      if (rows_.is_taken(column)) continue;
      if (has_tag_word(rows_.title(column)) ||
          (many_lack_tags && std::ranges::count(others.with_many_values(), column) > 0))
        candidates.push_back(column);
    }
    doubt_unused_tags(rows_, tag_column, candidates);
  }

  // A row with no species has that of its fish.
  void drop_other_species() {
    if (lack_species_.empty()) return;
    constexpr int kDropped = -2;
    std::vector<bool> is_chosen(records_.fish);
    for (const Capture& capture : records_.captures) {
      if (capture.fish != kNoTag && records_.species.of(capture) >= 0)
        is_chosen[capture.fish] = true;
    }
    for (const std::size_t i : lack_species_) {
      int& fish = records_.captures[i].fish;
      if (fish != kNoTag && is_chosen[fish]) continue;
      records_.left_out.push_back({records_.captures[i].line, "no species"});
      fish = kDropped;
    }
    std::erase_if(records_.captures, [](const Capture& x) { return x.fish == kDropped; });
  }

  void place_untagged(bool keeps_untagged, const AttributeColumns& attributes) {
    for (Capture& capture : records_.captures) {
      if (capture.fish != kNoTag) continue;
      if (keeps_untagged || attributes.is_removal(capture.line)) {
        capture.fish = records_.fish++;
      } else {
        records_.left_out.push_back({capture.line, "no tag"});
        records_.untagged.push_back(capture);
      }
    }
    std::erase_if(records_.captures, [](const Capture& x) { return x.fish == kNoTag; });
  }

  const TextFile& file_;
  bool has_lengths_;
  RecordRows rows_;
  Records records_;
  std::vector<std::string_view> tags_;     // beside the captures, as they were read
  std::vector<std::size_t> lack_species_;  // places among those
};

}  // namespace

Records read_records(const TextFile& file, bool keeps_untagged, int first_month,
                     double min_length) {
  return RecordReader(file, true).read(keeps_untagged, first_month, min_length);
}

Records read_unmeasured_records(const TextFile& file, int first_month) {
  return RecordReader(file, false).read(false, first_month, 0.0);
}

void review_records(const TextFile& file, Records& records, int first_month, bool has_stated_unit,
                    std::span<const std::string_view> tags, std::vector<LeftOut> doubtful) {
  std::ranges::stable_sort(records.left_out, {}, &LeftOut::line);
  if (const auto first = file.reading->first_year) {
    records.too_early = std::erase_if(records.captures, [&](const Capture& capture) {
      return model_year(capture.moment, first_month) < *first;
    });
    if (records.captures.empty())
      refuse_at(file.name, 0, "there are no usable records from the --first-year, {}, on", *first);
  }
  Oddities found = find_oddities(records);
  records.odd_lengths = found.odd_lengths;
  records.unit_is_in_doubt = !has_stated_unit && doubt_the_unit(file, records);
  doubt_mixed_units(file, records);
  doubt_busy_tags(file, records, found, tags);
  doubt_reused_tags(file, found);
  doubt_copied_lengths(file, found);
  doubtful.insert(doubtful.end(), found.rows.begin(), found.rows.end());
  std::ranges::stable_sort(doubtful, {}, &LeftOut::line);
  if (!doubtful.empty()) file.reading->doubt(file.name, doubtful);
}

void for_each_fish(std::span<const Capture> captures,
                   const std::function<void(std::span<const Capture>)>& visit) {
  std::vector<int> ends;
  std::vector<Capture> sorted = binned(captures, ends, [](const Capture& x) { return x.fish; });
  int begin = 0;
  for (const int end : ends) {
    const std::span<Capture> fish(sorted.begin() + std::exchange(begin, end), sorted.begin() + end);
    if (fish.size() > 1) {
      std::ranges::sort(fish, [](const Capture& x, const Capture& y) {
        return comes_before(x, y) || (!comes_before(y, x) && x.line < y.line);
      });
    }
    if (!fish.empty()) visit(fish);
  }
}

}  // namespace gpufish
