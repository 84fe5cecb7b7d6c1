#include "host/input/columns.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <unordered_set>

#include "host/input/dates.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"

namespace gpufish {
namespace {

// Each list is separated by spaces.
struct ColumnKind {
  std::string_view name;
  std::string_view first_choice;
  std::string_view second_choice;  // used only if the file has none of the first
  std::string_view hints;          // parts of other names that it may have, the best first

  bool is_length() const { return name.ends_with("length"); }
};

// A name is added to a second choice, so that no file that could be read becomes ambiguous.
constexpr std::array<ColumnKind, 27> kColumnKinds{{
    {"tag", "TAG TAGNO TH_ENCOUNTER_RANKING TAG_ID TAG_NUMBER TAG_CODE PIT_TAG",
     "TAG_NUM PIT PIT_NO PIT_NUM PIT_NUMBER PIT_CODE PIT_ID PIT_TAG_CODE PIT_TAG_ID PIT_TAG_NO "
     "PIT_TAG_NUMBER HEX_TAG_ID DEC_TAG_ID FLOY FLOY_TAG",
     "tag pit mark fish indiv anim id code"},
    {"date", "DATE DATES START_DATETIME DATETIME CAPTURE_DATE SAMPLE_DATE",
     "EVENT_DATE EVENT_DATE_TIME EVENT_DATE_TIME_VALUE EVENT_DATE_MMDDYYYY START_DATE REL_DATE "
     "DETECTION_DATE SAMPLING_DATE SURVEY_DATE COLLECTION_DATE CATCH_DATE DATE_CAUGHT "
     "DATE_CAPTURED TIMESTAMP",
     "dat time day when year"},
    {"length", "LENGTH TL TOTAL_LENGTH",
     "FL FORK_LENGTH EVENT_LENGTH OBSERVED_LENGTH FISH_LENGTH LEN", "length len size fl tl sl"},
    {"year", "YEAR", "YR SAMPLE_YEAR CAPTURE_YEAR SURVEY_YEAR EVENT_YEAR_YYYY", "year"},
    {"month", "MONTH", "MON MO"},
    {"day", "DAY"},
    {"species", "SPECIES",
     "SPECIES_CODE SPECIES_NAME SPECIES_ID EVENT_SPECIES_NAME MARK_SPECIES_NAME SPP SP TAXON "
     "COMMON_NAME SCIENTIFIC_NAME SRR_VERBOSE"},
    {"fate", "FATE", "FATE_CODE DISPOSITION DISPOSITION_CODE"},
    {"old_tag", "OLD_TAG", "OLD_TAG_ID OLD_TAG_NUMBER PREVIOUS_TAG PREV_TAG"},
    // These two are used only where --columns names them.
    {"tag_prefix"},
    {"second_tag"},
    {"age", "AGE", "KNOWN_AGE AGE_YEARS"},
    {"group", "GROUP"},
    {"trip", "TRIP TRIP_ID"},
    {"session", "SESSION", "PRIMARY PRIMARY_PERIOD"},
    {"site", "SITE", "REACH SITE_ID SITE_NAME SITE_CODE REACH_ID REACH_NAME"},
    {"river", "RIVER RIV RIVER_CODE"},
    {"river_mile", "RIVER_MILE RM START_RM"},
    {"gear", "GEAR GEAR_CODE"},
    {"set", "SET SET_ID SAMPLE_ID"},
    {"release_date", "RELEASE_DATE", "REL_DATE MARK_DATE TAG_DATE TAGGING_DATE DATE_TAGGED DATE1",
     "rel mark tag dat"},
    {"release_length", "RELEASE_LENGTH",
     "LENGTH_AT_RELEASE REL_LENGTH REL_LEN MARK_LENGTH LEN_MARK TAG_LENGTH LENGTH1 L1",
     "rel mark tag len"},
    {"recapture_date", "RECAPTURE_DATE", "RECAP_DATE REC_DATE RECOVERY_DATE DATE_RECAPTURED DATE2",
     "rec dat"},
    {"recapture_length", "RECAPTURE_LENGTH",
     "LENGTH_AT_RECAPTURE RECAP_LENGTH REC_LENGTH REC_LEN LEN_RECAP RECOVERY_LENGTH LENGTH2 L2",
     "rec len"},
    {"years_at_liberty", "YEARS_AT_LIBERTY YEARS_AT_LARGE",
     "TIME_AT_LIBERTY TIME_AT_LARGE LIBERTY DELTA_TIME DELTA_T DT", "liberty large time years"},
    {"months_at_liberty", "MONTHS_AT_LIBERTY MONTHS_AT_LARGE", "MONTHS_OUT MONTHS", "months"},
    {"days_at_liberty", "DAYS_AT_LIBERTY DAYS_AT_LARGE", "DAYS_OUT DAL DAYS", "days"},
}};

const ColumnKind* kind_named(std::string_view name) {
  const auto* kind = std::ranges::find(kColumnKinds, name, &ColumnKind::name);
  return kind == kColumnKinds.end() ? nullptr : kind;
}

// Folded, and a length's without its unit.
std::string stem_of(const std::string& title, bool is_length) {
  std::string stem = folded(title);
  const std::string_view unit = is_length ? unit_in_title(title) : "";
  const std::size_t bracket = title.find_last_of("([");
  if (unit.empty()) return stem;
  if (bracket != std::string::npos) return folded(title.substr(0, bracket));
  stem.resize(stem.size() - unit.size());
  return stem;
}

// Whether a title is made of these words, and nothing else.
bool is_made_of(std::string_view title, std::string_view words) {
  return title.empty() || std::ranges::any_of(words_of(words), [&](std::string_view word) {
           return title.starts_with(word) && is_made_of(title.substr(word.size()), words);
         });
}

// A hint must be a word of the title, as "tag" is of "PitTag" and of "pittagno" but not of "stage".
bool has_word(const std::string& title, std::string_view hint) {
  constexpr std::string_view kParts =
      "tag tags pit mark fish individual indiv animal id code no nr num number floy disc hex dec "
      "recap";
  constexpr std::size_t kLongest = 24;
  std::string word;
  for (std::size_t k = 0; k <= title.size(); ++k) {
    const auto is = [&](int (*kind)(int), std::size_t at) {
      return at < title.size() && kind(static_cast<unsigned char>(title[at])) != 0;
    };
    if (!is(std::isalpha, k) || (k > 0 && is(std::isupper, k) && is(std::islower, k - 1))) {
      if (word.find(hint) != std::string::npos && word.size() <= kLongest &&
          is_made_of(word, kParts))
        return true;
      word.clear();
    }
    if (is(std::isalpha, k)) word += lower_case({title[k]});
  }
  return false;
}

// How well a column's first values suit a kind: for tags, how many differ. A column that
// cannot be the tag does not suit at all.
int suitability(const TextFile& file, CsvReader table, std::size_t column, std::string_view kind) {
  constexpr int kRowsToJudge = 100'000;
  std::unordered_set<std::string_view> tags;
  const TextFile quiet{file.name};
  DateColumn dates(quiet, true);
  int suited = 0;
  int filled = 0;
  for (int row = 0; row < kRowsToJudge && table.next_readable(); ++row) {
    if (is_missing(table[column])) continue;
    ++filled;
    try {
      if (kind == "tag") {
        suited += tags.insert(table[column]).second ? 1 : 0;
      } else if (kind.ends_with("date")) {
        dates.read(table[column], table.line());
        ++suited;
      } else {
        suited += table.number(column) ? 1 : 0;
      }
    } catch (const RowFault&) {
      continue;
    }
  }
  constexpr int kManyRows = 100;
  const bool numbers_the_rows = suited == filled && filled >= kManyRows;
  return kind == "tag" && (numbers_the_rows || !could_be_tags(suited, filled)) ? 0 : suited;
}

}  // namespace

std::vector<std::string_view> usual_names(std::string_view column) {
  const ColumnKind* kind = kind_named(column);
  std::vector<std::string_view> names;
  if (kind == nullptr) return names;
  for (const std::string_view list : {kind->first_choice, kind->second_choice})
    std::ranges::copy(words_of(list), std::back_inserter(names));
  if (column == "length") {
    names.insert(names.end(), {"LENGTH_MM", "TL_MM", "TOTAL_LENGTH_MM", "LENGTH_CM", "TL_CM",
                               "TOTAL_LENGTH_CM", "LENGTH_IN", "TL_IN", "TOTAL_LENGTH_IN", "FL_MM",
                               "FL_CM", "FORK_LENGTH_MM", "FORK_LENGTH_CM", "EVENT_LENGTH_MM"});
  }
  return names;
}

std::vector<std::string_view> column_names(const TextFile& file, std::string_view column) {
  const auto& own = file.reading->columns;
  if (const auto found = own.find(column); found != own.end()) return {found->second};
  const std::vector<std::string_view> names = usual_names(column);
  return names.empty() ? std::vector{column} : names;
}

bool is_our_column(std::string_view name) { return kind_named(name) != nullptr; }

std::string our_columns() {
  std::string list;
  for (const ColumnKind& kind : kColumnKinds)
    list.append(list.empty() ? "" : ", ").append(kind.name);
  return list;
}

std::vector<std::string_view> record_landmarks(const Reading& reading) {
  std::vector<std::string_view> names{"YEAR", "YEARS_AT_LIBERTY", "MONTHS_AT_LIBERTY",
                                      "DAYS_AT_LIBERTY"};
  for (const char* column : {"tag", "date", "length", "release_date", "release_length",
                             "recapture_date", "recapture_length"})
    std::ranges::copy(usual_names(column), std::back_inserter(names));
  for (const auto& own : reading.columns) names.push_back(own.second);
  return names;
}

CsvReader open_records(const TextFile& file) { return {file, record_landmarks(*file.reading)}; }

bool is_records(const TextFile& file) {
  if (!parse_number(TokenReader(file).peek())) return true;
  // The comments of an increment file may name a year and two lengths.
  std::vector<std::string_view> names;
  for (const char* column : {"tag", "date", "length"})
    std::ranges::copy(column_names(file, column), std::back_inserter(names));
  return find_header(file.text, names).landmarks >= 3;
}

std::vector<std::size_t> matching_columns(const TextFile& file, const CsvReader& table,
                                          std::string_view column) {
  const auto with_names = [&](const std::vector<std::string_view>& names, bool is_length) {
    std::vector<std::string> stems;
    for (const std::string& title : table.header()) stems.push_back(stem_of(title, is_length));
    std::vector<std::size_t> found;
    for (const std::string_view name : names) {
      const std::string wanted = folded(name);
      for (std::size_t i = 0; i < stems.size(); ++i) {
        if (stems[i] == wanted) found.push_back(i);
      }
    }
    return found;
  };
  const ColumnKind* kind = kind_named(column);
  if (kind == nullptr || file.reading->columns.contains(column))
    return with_names(column_names(file, column), false);
  std::vector<std::size_t> found = with_names(words_of(kind->first_choice), kind->is_length());
  return found.empty() ? with_names(words_of(kind->second_choice), kind->is_length()) : found;
}

std::optional<std::size_t> find_column(const TextFile& file, const CsvReader& table,
                                       std::string_view column) {
  const std::vector<std::size_t> found = matching_columns(file, table, column);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::optional<std::size_t> likely_column(const TextFile& file, const CsvReader& table,
                                         std::string_view column,
                                         const std::vector<std::size_t>& taken) {
  constexpr std::size_t kMostCandidates = 20;
  const auto best_of = [&](const std::vector<std::size_t>& candidates) {
    std::optional<std::size_t> best;
    int most = 0;
    for (std::size_t i = 0; i < std::min(candidates.size(), kMostCandidates); ++i) {
      const int suited = suitability(file, table, candidates[i], column);
      if (suited > most) best = candidates[i];
      most = std::max(most, suited);
    }
    return best;
  };
  if (const auto best = best_of(matching_columns(file, table, column))) return best;
  for (const std::string_view hint : words_of(kind_named(column)->hints)) {
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < table.header().size(); ++i) {
      const std::string& title = table.header()[i];
      if ((column == "tag" ? has_word(title, hint)
                           : folded(title).find(hint) != std::string::npos) &&
          std::ranges::count(taken, i) == 0)
        candidates.push_back(i);
    }
    if (const auto best = best_of(candidates)) return best;
  }
  return {};
}

bool lacks_lengths(const TextFile& file) {
  const CsvReader table = open_records(file);
  if (file.reading->columns.contains("length")) return false;
  const auto column = find_column(file, table, "length");
  if (!column) return !likely_column(file, table, "length", {});
  for (CsvReader row = table; row.next_readable();) {
    if (!is_missing(row[*column], file.reading->missing)) return false;
  }
  file.reading->warn(
      fmt::format("{}: the column {} is empty, so the records are taken to have no lengths",
                  file.name, shown(table.header()[*column])));
  return true;
}

bool has_tag_word(const std::string& title) {
  return std::ranges::any_of(words_of("tag pit floy disc"),
                             [&](auto hint) { return has_word(title, hint); });
}

bool could_be_tags(double distinct, double rows) {
  constexpr double kMostRowsOfATag = 200.0;  // on average, as at an antenna
  return distinct >= std::max(std::min(rows / 10.0, 12.0), rows / kMostRowsOfATag);
}

std::string_view unit_named(std::string_view text) {
  const std::string word = folded(text);
  const auto spells = [&](std::string_view prefix) {
    return word.starts_with(prefix) && word.size() <= prefix.size() + 3;
  };
  if (word == "mm" || spells("millimet")) return "mm";
  if (word == "cm" || spells("centimet")) return "cm";
  if (word == "m" || word.starts_with("metre") || word.starts_with("meter")) return "m";
  return word == "in" || word == "inch" || word == "inches" ? "in" : "";
}

std::string_view unit_in_title(std::string_view title) {
  const std::string word = folded(title);
  if (word.ends_with("mm") || word.ends_with("cm")) return word.ends_with("mm") ? "mm" : "cm";
  if (word.ends_with("lengthin") || word == "tlin" || word == "flin") return "in";
  const std::size_t bracket = title.find_last_of("([");
  return bracket == std::string_view::npos ? "" : unit_named(title.substr(bracket));
}

std::vector<std::string> column_by_line(const TextFile& file, std::string_view column) {
  CsvReader row = open_records(file);
  const auto found = row.find_column(column_names(file, column));
  std::vector<std::string> values;
  while (found && row.next_readable()) {
    values.resize(row.line() + 1);
    if (!is_missing(row[*found], file.reading->missing)) values.back() = row[*found];
  }
  return values;
}

}  // namespace gpufish
