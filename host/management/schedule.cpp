#include "host/management/schedule.hpp"

#include <algorithm>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

using at_age::Series;

std::string kind_name(const Series& series) {
  return std::array{"catch", "index", "ages", "lengths"}[static_cast<int>(series.kind)];
}

// The median of its last few gaps. It has ended if it has missed two turns, and a year more.
int usual_gap(const Series& series, int first_year) {
  constexpr std::size_t kLastFew = 5;
  if (series.kind == Series::Kind::kCatch) return 1;
  std::vector<int> gaps;
  for (std::size_t i = series.years.size(); i > 1 && gaps.size() < kLastFew; --i) {
    if (const int gap = series.years[i - 1] - series.years[i - 2]; gap > 0) gaps.push_back(gap);
  }
  if (gaps.empty()) return 0;
  std::ranges::sort(gaps);
  const int gap = gaps[(gaps.size() - 1) / 2];
  return first_year - series.years.back() > 2 * gap + 2 ? 0 : gap;
}

}  // namespace

Schedule::Schedule(std::vector<Series> series, int first_year, Options& options)
    : series_(std::move(series)), first_year_(first_year) {
  for (const Series& each : series_) gaps_.push_back(usual_gap(each, first_year));
  if (!options.has("schedule")) return;
  for (const std::string& text : options.words("schedule", {})) change(text, options);
}

// NAME=N, where the name is a fleet's, a kind of data, or both as FLEET:KIND.
void Schedule::change(const std::string& text, const Options& options) {
  const std::vector<std::string> parts = split(text, '=');
  const auto gap = parts.size() == 2 ? parse_number(parts[1]) : std::nullopt;
  if (!gap || *gap < 0.0 || *gap > 100.0 || *gap != std::floor(*gap))
    options.refuse("schedule", shown(text) + " is not NAME=N, with N from 0 to 100 years");
  const std::string name = lower_case(parts[0]);
  std::vector<std::string> known;
  bool is_found = false;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    const Series& own = series_[i];
    if (own.kind == Series::Kind::kCatch || own.years.empty()) continue;
    const std::string whole = own.fleet + ":" + kind_name(own);
    if (std::ranges::count(known, printable(whole)) == 0) known.push_back(printable(whole));
    if (name != lower_case(whole) && name != lower_case(own.fleet) && name != kind_name(own))
      continue;
    gaps_[i] = static_cast<int>(*gap);
    is_found = true;
  }
  if (!is_found)
    options.refuse("schedule", "{} names none of the data, which are {}", shown(parts[0]),
                   listed(known));
}

int Schedule::first_due(std::size_t series) const {
  return std::max(0, series_[series].years.back() + gaps_[series] - first_year_);
}

bool Schedule::is_due(std::size_t series, int year) const {
  if (gaps_[series] == 0) return false;
  return year >= first_due(series) && (year - first_due(series)) % gaps_[series] == 0;
}

std::vector<std::size_t> Schedule::indices() const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < series_.size(); ++i) {
    if (series_[i].kind == Series::Kind::kIndex && gaps_[i] > 0) found.push_back(i);
  }
  return found;
}

std::size_t Schedule::index_named(const std::string& name, const Options& options) const {
  const std::vector<std::size_t> all = indices();
  if (all.empty()) options.refuse("rule", "no index goes on after the data; see --schedule");
  std::vector<std::string> names;
  for (const std::size_t i : all) {
    if (name.empty() ? all.size() == 1 : lower_case(name) == lower_case(series_[i].fleet)) return i;
    names.push_back(printable(series_[i].fleet));
  }
  options.refuse("rule", "index:NAME must name an index that goes on: {}", listed(names));
}

double Schedule::last_catch() const {
  double total = 0.0;
  for (const Series& each : series_)
    total += each.kind == Series::Kind::kCatch ? each.values.back() : 0.0;
  return total;
}

Table Schedule::table() const {
  Table table(
      {"fleet", "data", "last_real_year", "first_year", "every", "sample_size", "cv", "sd"});
  for (std::size_t i = 0; i < series_.size(); ++i) {
    const Series& own = series_[i];
    if (own.kind == Series::Kind::kCatch || own.years.empty()) continue;
    const double precision = at_age::usual_precision(own.precisions);
    const bool is_index = own.kind == Series::Kind::kIndex;
    table.row(own.fleet, kind_name(own), own.years.back(),
              gaps_[i] == 0 ? kMissing : first_year_ + first_due(i), gaps_[i],
              is_index ? kMissing : precision,
              is_index && !own.has_normal_errors ? precision : kMissing,
              own.has_normal_errors ? precision : kMissing);
  }
  return table;
}

}  // namespace gpufish
