#include "host/input/attributes.hpp"

#include <algorithm>
#include <utility>

#include "host/input/limits.hpp"
#include "host/input/tag_codes.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

constexpr int kEarliestYearClass = 1800;

bool tells_of_a_lost_tag(std::string_view old) {
  if (old.empty() || is_zero(old) || is_among(folded(old), "n f false")) return false;
  return !is_placeholder(old) || is_among(folded(old), "lost shed");
}

}  // namespace

AttributeColumns::AttributeColumns(RecordRows& rows)
    : rows_(rows),
      species_(rows.take("species")),
      fate_(rows.take("fate")),
      old_tag_(rows.take("old_tag")),
      age_(rows.take("age")) {
  if (!fate_ && !rows.reading().removed.empty()) {
    rows.faults().add(fmt::format("{}: --removed needs a column of fates; give --columns fate=NAME",
                                  rows.file().name));
  }
}

void AttributeColumns::read(std::string_view tag) {
  if (old_tag_) {
    const std::string_view old = old_tags_.emplace_back(bare_tag(rows_.cell(*old_tag_)));
    if (tells_of_a_lost_tag(old) && old != tag) lost_tags_[rows_.line()] = old;
  }
  if (species_ && !rows_.cell(*species_).empty()) read_species(rows_.cell(*species_));
  if (fate_ && !rows_.cell(*fate_).empty()) read_fate(rows_.cell(*fate_));
  if (age_ && !rows_.cell(*age_).empty()) read_age(rows_.cell(*age_));
}

void AttributeColumns::read_species(std::string_view name) {
  const auto [known, is_new] =
      species_numbers_.try_emplace(value_key(name), static_cast<int>(found_.names.size()));
  if (is_new) found_.names.emplace_back(name);
  found_.by_line.resize(rows_.line() + 1, -1);
  found_.by_line.back() = known->second;
}

void AttributeColumns::read_fate(std::string_view code) {
  auto known = fates_.find(code);
  if (known == fates_.end()) {
    const std::vector<std::string>& own = rows_.reading().removed;
    const bool named = std::ranges::count(own, value_key(code), value_key) > 0;
    const Fate fate = own.empty() ? fate_of(code, rows_.title(*fate_))
                                  : (named ? Fate::kRemoved : Fate::kReleased);
    known = fates_.emplace(code, fate).first;
  }
  if (known->second == Fate::kRemoved) removals_.push_back(rows_.line());
  if (known->second == Fate::kUnknown)
    ++unknown_fates_.try_emplace(known->first, Unread{rows_.line()}).first->second.rows;
}

void AttributeColumns::read_age(std::string_view text) {
  std::string plain(text.substr(0, text.size() - (text.ends_with('+') ? 1 : 0)));
  std::ranges::replace(plain, ',', '.');
  const double age = folded(text) == "yoy" ? 0.0 : parse_number(plain).value_or(-1.0);
  if ((age >= 0 && age <= limits::kOldestAge) || (age >= kEarliestYearClass && age <= 2200)) {
    ages_.emplace_hint(ages_.end(), rows_.line(), static_cast<int>(age));
  } else if (bad_ages_.rows++ == 0) {
    bad_ages_.line = rows_.line();
    first_bad_age_ = text;
  }
}

bool AttributeColumns::is_removal(int line) const {
  return std::ranges::binary_search(removals_, line);
}

void AttributeColumns::finish(Records& records) {
  const std::string& name = rows_.file().name;
  if (bad_ages_.rows > 0) {
    rows_.reading().warn(fmt::format("{}: {} is no age, and is taken as unknown, as are {} in all",
                                     place_name(name, bad_ages_.line), shown(first_bad_age_),
                                     bad_ages_.rows));
  }
  std::vector<std::string> codes;
  int first_line = limits::kRecords;
  for (const auto& [code, unread] : unknown_fates_) {
    codes.push_back(fmt::format("{} ({})", shown(code), counted(unread.rows, "row")));
    first_line = std::min(first_line, unread.line);
  }
  if (!codes.empty()) {
    rows_.reading().raise(
        fmt::format("{}: these fates are not known, and are taken as released alive: {}. Give all "
                    "the codes that mean dead or removed, as in --removed CODE,CODE",
                    place_name(name, first_line), listed(codes)),
        "Dead fish that count as released make abundance too high");
  }
  found_.were_chosen = std::ranges::any_of(rows_.reading().keep, [&](const Keep& keep) {
    return species_ && find_column(rows_.file(), rows_.row(), keep.column) == species_;
  });
  records.species = std::move(found_);
}

std::vector<LeftOut> AttributeColumns::add_facts(Records& records, int first_month) const {
  std::vector<LeftOut> contrary;
  if (removals_.empty() && ages_.empty() && lost_tags_.empty()) return contrary;
  records.facts.resize(records.fish);
  for_each_fish(records.captures, [&](std::span<const Capture> fish) {
    FishFacts& facts = records.facts[fish[0].fish];
    const Capture* removal = nullptr;
    std::string_view lost;
    for (const Capture& capture : fish) {
      // Some files repeat the old tag in every later row.
      if (const auto old = lost_tags_.find(capture.line);
          old != lost_tags_.end() && std::exchange(lost, old->second) != old->second)
        facts.retagged_on_lines.push_back(capture.line);
      if (removal != nullptr && day_number(capture.moment) > day_number(removal->moment)) {
        contrary.push_back(
            {capture.line, "caught after it was dead or removed, so taken as released"});
        removal = nullptr;
      }
      if (is_removal(capture.line)) removal = &capture;

      const auto age = ages_.find(capture.line);
      if (age == ages_.end()) continue;
      const int born = age->second >= kEarliestYearClass
                           ? age->second
                           : model_year(capture.moment, first_month) - age->second;
      // A birthday need not fall where the model year begins.
      if (facts.born && std::abs(born - *facts.born) > 1)
        contrary.push_back(
            {capture.line, "its age does not follow from an earlier one, which is used"});
      if (!facts.born && born > model_year(fish[0].moment, first_month) + 1) {
        contrary.push_back({capture.line, "by its age it was caught before it was born; not used"});
      } else if (!facts.born) {
        facts.born = born;
      }
    }
    if (removal != nullptr) facts.removed_on_line = removal->line;
  });
  return contrary;
}

}  // namespace gpufish
