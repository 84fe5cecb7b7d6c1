#include "host/input/identities.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <unordered_map>

#include "host/input/doubts.hpp"
#include "host/input/error.hpp"
#include "host/input/tag_codes.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// Calls visit(i, first) for each text that is not empty, where `first` is the place of the first
// that equals it. A flat table whose slots are fetched ahead takes a tenth of the time of
// std::unordered_map.
template <class Text, class Visit>
void find_equals(std::span<const Text> texts, const Visit& visit) {
  constexpr std::size_t kAhead = 16;
  std::vector<std::uint32_t> hashes(texts.size() + kAhead);
  std::ranges::transform(texts, hashes.begin(), std::hash<std::string_view>{});
  std::vector<int> slots(std::bit_ceil(2 * texts.size()), -1);
  const std::size_t mask = slots.size() - 1;
  for (int i = 0; i < std::ssize(texts); ++i) {
    __builtin_prefetch(&slots[hashes[i + kAhead] & mask]);
    if (texts[i].empty()) continue;
    std::size_t at = hashes[i] & mask;
    const auto differs = [&](int j) {
      return j >= 0 && (hashes[j] != hashes[i] || texts[j] != texts[i]);
    };
    while (differs(slots[at])) at = (at + 1) & mask;
    if (slots[at] < 0) slots[at] = i;
    visit(i, slots[at]);
  }
}

// At first each spelling is a fish. They are then joined, or dismissed as no tag.
class Spellings {
 public:
  Spellings(const TextFile& file, std::span<const std::string_view> tags,
            std::vector<Capture>& captures)
      : file_(file), captures_(captures) {
    for (Capture& capture : captures) capture.fish = kNoTag;
    spellings_.reserve(tags.size());
    find_equals(tags, [&](int i, int first) {
      captures[i].fish = i == first ? static_cast<int>(spellings_.size()) : captures[first].fish;
      if (i == first) spellings_.push_back(tags[i]);
    });
  }

  bool are_serial_numbers() const { return std::ranges::all_of(spellings_, is_serial_number); }
  std::vector<std::string_view> take() { return std::move(spellings_); }

  void standardise() {
    lines_.resize(spellings_.size());
    for (auto capture = captures_.rbegin(); capture != captures_.rend(); ++capture) {
      if (capture->fish != kNoTag) lines_[capture->fish] = capture->line;
    }
    for (int i = 0; i < std::ssize(spellings_); ++i) {
      const bool none = is_placeholder(spellings_[i]) || (is_zero(spellings_[i]) && !is_a_fish(i));
      standard_.push_back(none ? "" : standard_of(spellings_[i]));
      joined_to_.push_back(i);
    }
    tell_of_placeholders();
  }

  void join_equals() {
    Examples joined;
    find_equals<std::string>(standard_, [&](int i, int first) {
      if (i != first) joined.add(first, i);
      joined_to_[i] = first;
    });
    if (joined.count == 0) return;
    warn(joined, fmt::format("are taken as one tag ({} in all); --exact-tags keeps them apart",
                             counted(joined.count, "such pair")));
  }

  void follow_retagging(std::span<const std::string_view> old_tags) {
    std::unordered_map<std::string_view, int> by_tag;
    for (int i = 0; i < std::ssize(standard_); ++i) by_tag.emplace(standard_[i], i);
    std::vector<int> unknown;
    for (std::size_t i = 0; i < old_tags.size(); ++i) {
      if (old_tags[i].empty() || is_placeholder(old_tags[i]) || is_zero(old_tags[i])) continue;
      int& fish = captures_[i].fish;
      const auto old = by_tag.find(standard_of(old_tags[i]));
      if (old == by_tag.end()) {
        unknown.push_back(captures_[i].line);
      } else if (fish == kNoTag || standard_[fish].empty()) {
        fish = old->second;
      } else {
        const auto [first, second] = std::minmax({root(fish), root(old->second)});
        joined_to_[second] = first;
      }
    }
    if (unknown.empty()) return;
    file_.reading->warn(
        fmt::format("{}: the old tag is in no row's tag column, so the fish counts as new ({} in "
                    "all), unless the model estimates tag loss",
                    place_name(file_.name, unknown[0]), counted(unknown.size(), "such row")));
  }

  void doubt_likenesses() {
    std::vector<std::string> loose(standard_.size());
    std::ranges::transform(standard_, loose.begin(), loose_tag);
    Examples alike;
    find_equals<std::string>(loose, [&](int i, int first) {
      const bool makers_differ = standard_[i].size() == 14 && standard_[first].size() == 14;
      if (joined_to_[i] == i && root(first) != i && !makers_differ) alike.add(first, i);
    });
    if (alike.count == 0) return;
    warn(alike, fmt::format("may be one tag, but count as two fish ({} in all). If they are one, "
                            "spell them alike, since abundance is too high",
                            counted(alike.count, "such pair")));
  }

  // Gives the captures their fish.
  std::vector<std::string_view> renumber() {
    std::vector<std::string_view> names;
    std::vector<int> numbers(spellings_.size(), kNoTag);
    for (Capture& capture : captures_) {
      if (capture.fish == kNoTag) continue;
      const int first = root(capture.fish);
      if (numbers[first] == kNoTag && !standard_[first].empty()) {
        numbers[first] = static_cast<int>(names.size());
        names.push_back(spellings_[first]);
      }
      capture.fish = numbers[first];
    }
    return names;
  }

 private:
  // Pairs of spellings, of which the first is kept.
  struct Examples {
    void add(int earlier, int later) {
      if (count++ == 0) pair = {earlier, later};
    }

    int count = 0;
    std::pair<int, int> pair;
  };

  std::string standard_of(std::string_view tag) const {
    return file_.reading->exact_tags ? std::string(tag) : standard_tag(tag);
  }

  int root(int spelling) {
    while (joined_to_[spelling] != spelling)
      spelling = joined_to_[spelling] = joined_to_[joined_to_[spelling]];
    return spelling;
  }

  // Fish may be numbered from 0.
  bool is_a_fish(int zero) const {
    constexpr std::size_t kLongestNumber = 8;
    std::string one(without_zero_fraction(spellings_[zero]));
    one.back() = '1';
    const auto is_one = [&](std::string_view tag) { return without_zero_fraction(tag) == one; };
    if (one.size() > kLongestNumber || std::ranges::none_of(spellings_, is_one)) return false;
    std::vector<int> counts(spellings_.size());
    std::vector<Capture> own;
    for (const Capture& capture : captures_) {
      if (capture.fish == zero) own.push_back(capture);
      if (capture.fish != zero && capture.fish != kNoTag) ++counts[capture.fish];
    }
    if (std::ssize(own) > 2 * std::ranges::max(counts) || !could_be_one_fish(own)) return false;
    file_.reading->warn(
        fmt::format("{0}: the tag {1} is taken as a fish; if it means no tag, give --missing {1}",
                    place_name(file_.name, lines_[zero]), spellings_[zero]));
    return true;
  }

  void tell_of_placeholders() const {
    std::vector<std::string> codes;
    int line = 0;
    for (std::size_t i = 0; i < spellings_.size(); ++i) {
      if (standard_[i].empty()) codes.push_back(shown(spellings_[i]));
      if (standard_[i].empty() && line == 0) line = lines_[i];
    }
    if (codes.empty()) return;
    const auto rows = std::ranges::count_if(captures_, [&](const Capture& capture) {
      return capture.fish != kNoTag && standard_[capture.fish].empty();
    });
    file_.reading->warn(fmt::format("{}: these are taken to mean no tag, in {} rows: {}",
                                    place_name(file_.name, line), rows, listed(codes)));
  }

  void warn(const Examples& examples, const std::string& what) const {
    const auto [earlier, later] = examples.pair;
    file_.reading->warn(fmt::format("{}: {} and, on line {}, {} {}",
                                    place_name(file_.name, lines_[later]), shown(spellings_[later]),
                                    lines_[earlier], shown(spellings_[earlier]), what));
  }

  const TextFile& file_;
  std::vector<Capture>& captures_;
  std::vector<std::string_view> spellings_;
  // Beside those.
  std::vector<int> lines_;
  std::vector<std::string> standard_;  // empty for no tag
  std::vector<int> joined_to_;         // an earlier one, or itself
};

}  // namespace

std::vector<std::string_view> identify_fish(const TextFile& file,
                                            std::span<const std::string_view> tags,
                                            std::span<const std::string_view> old_tags,
                                            std::vector<Capture>& captures) {
  Spellings spellings(file, tags, captures);
  if (old_tags.empty() && spellings.are_serial_numbers()) return spellings.take();
  spellings.standardise();
  spellings.join_equals();
  if (!old_tags.empty()) spellings.follow_retagging(old_tags);
  if (!file.reading->exact_tags) spellings.doubt_likenesses();
  return spellings.renumber();
}

}  // namespace gpufish
