#include "host/input/tag_columns.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "host/input/tag_codes.hpp"

namespace gpufish {
namespace {

bool is_a_tag(std::string_view text) {
  return !text.empty() && !is_placeholder(text) && !is_zero(text);
}

// How a column's values stand to the tags.
struct Overlap {
  double filled = 0.0;
  double beside_tags = 0.0;
  double equal_to_tags = 0.0;  // of those that are alone, to some row's
  double repeats = 0.0;        // of an earlier value, both beside a tag
  double with_other_tags = 0.0;
  double distinct = 0.0;

  Overlap(std::span<const std::string_view> tags, std::span<const std::string_view> values) {
    const std::unordered_set<std::string_view> known(tags.begin(), tags.end());
    std::unordered_map<std::string_view, std::string_view> tag_of;
    for (std::size_t i = 0; i < tags.size(); ++i) {
      if (values[i].empty()) continue;
      filled += 1.0;
      std::string_view& earlier = tag_of[values[i]];
      if (tags[i].empty()) {
        equal_to_tags += known.contains(values[i]) ? 1.0 : 0.0;
        continue;
      }
      beside_tags += 1.0;
      repeats += earlier.empty() ? 0.0 : 1.0;
      with_other_tags += earlier.empty() || earlier == tags[i] ? 0.0 : 1.0;
      earlier = tags[i];
    }
    distinct = static_cast<double>(tag_of.size());
  }

  double alone() const { return filled - beside_tags; }
};

}  // namespace

TagColumns::TagColumns(RecordRows& rows)
    : rows_(rows), prefix_(rows.take("tag_prefix")), second_(rows.take("second_tag")) {}

void TagColumns::read() {
  if (prefix_) prefixes_.push_back(rows_.cell(*prefix_));
  if (second_) seconds_.push_back(bare_tag(rows_.cell(*second_)));
}

void TagColumns::complete(std::vector<std::string_view>& tags) {
  if (prefix_) add_prefixes(tags);
  // A fish that has had both goes by the first tag that was seen beside its second.
  std::unordered_map<std::string_view, std::string_view> names;
  std::unordered_map<std::string_view, std::string_view> earlier_tags;
  for (std::size_t i = 0; i < seconds_.size(); ++i) {
    if (!is_a_tag(seconds_[i]) || !is_a_tag(tags[i])) continue;
    const std::string_view own = earlier_tags.try_emplace(tags[i], tags[i]).first->second;
    earlier_tags[tags[i]] = names.try_emplace(seconds_[i], own).first->second;
  }
  for (std::size_t i = 0; i < seconds_.size(); ++i) {
    if (is_a_tag(tags[i])) {
      tags[i] = earlier_tags.try_emplace(tags[i], tags[i]).first->second;
    } else if (is_a_tag(seconds_[i])) {
      tags[i] = names.try_emplace(seconds_[i], seconds_[i]).first->second;
    }
  }
}

// A blank prefix is that of the number's other rows, if they agree. Otherwise the fish is unknown.
void TagColumns::add_prefixes(std::vector<std::string_view>& tags) {
  std::unordered_map<std::string_view, std::set<std::string>> known;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    if (!prefixes_[i].empty()) known[tags[i]].insert(folded(prefixes_[i]));
  }
  for (std::size_t i = 0; i < tags.size(); ++i) {
    const std::set<std::string>& own = known[tags[i]];
    if (!is_a_tag(tags[i]) || own.empty()) continue;
    if (prefixes_[i].empty() && own.size() > 1) {
      tags[i] = {};
      continue;
    }
    const std::string prefix = prefixes_[i].empty() ? *own.begin() : folded(prefixes_[i]);
    tags[i] = joined_.emplace_back(fmt::format("{}#{}", prefix, without_zero_fraction(tags[i])));
  }
}

void doubt_unused_tags(const RecordRows& rows, std::size_t tag_column,
                       std::span<const std::size_t> unused) {
  if (unused.empty()) return;
  std::vector<std::string_view> tags;
  std::vector<std::vector<std::string_view>> values(unused.size());
  CsvReader row = rows.from_the_top();
  const auto tag_in = [&](std::size_t column) {
    const bool is_tag = !is_missing(row[column], rows.reading().missing) && is_a_tag(row[column]);
    return is_tag ? bare_tag(row[column]) : std::string_view();
  };
  while (row.next_readable()) {
    tags.push_back(tag_in(tag_column));
    for (std::size_t k = 0; k < unused.size(); ++k) values[k].push_back(tag_in(unused[k]));
  }
  const auto all = static_cast<double>(tags.size());
  const auto tagged = all - static_cast<double>(std::ranges::count(tags, ""));
  for (std::size_t k = 0; k < unused.size(); ++k) {
    const Overlap found(tags, values[k]);
    const std::string& title = rows.title(unused[k]);
    if (!could_be_tags(found.distinct, found.filled)) continue;
    const bool follows_fish = found.repeats >= 5 && found.with_other_tags < 0.2 * found.repeats;
    const bool holds_tags =
        has_tag_word(title) || follows_fish || found.beside_tags < 0.2 * tagged ||
        (found.equal_to_tags > 0.5 * found.alone() && found.beside_tags < 0.5 * tagged);
    const double gained = found.alone() + (follows_fish ? found.with_other_tags : 0.0);
    if (!holds_tags || gained < std::max(5.0, 0.02 * all)) continue;
    rows.reading().suggest("columns", "second_tag=" + title);
    return rows.reading().raise(
        fmt::format("{}: the column {} seems to hold tags, which would identify the fish of {} "
                    "more rows, but only {} is read. To use both, give --columns {}",
                    rows.file().name, shown(title), gained, shown(rows.title(tag_column)),
                    shell_word("second_tag=" + title)),
        "Abundance is too low if those are other fish, and too high if they are recaptures");
  }
}

}  // namespace gpufish
