#include "host/input/strays.hpp"

#include <algorithm>
#include <chrono>
#include <map>

#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

constexpr int kStrayGap = 3;  // years from the nearest other record

// The farthest year from an end of the records that is not a stray. `few` may be strays.
template <class Years>
int last_usual_year(Years from, Years end, std::size_t few) {
  int usual = from->first;
  std::size_t outside = 0;
  for (Years next = std::next(from); next != end; from = next++) {
    outside += from->second;
    if (outside > few) break;
    if (std::abs(next->first - from->first) >= kStrayGap) usual = next->first;
  }
  return usual;
}

// With a day to spare for time zones.
Moment tomorrow() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return moment_of_day(std::chrono::duration<double>(now).count() / 86'400.0 + 1.0);
}

}  // namespace

void leave_out_strays(const TextFile& file, Records& records) {
  std::map<int, std::size_t> years;
  const Moment future = tomorrow();
  std::size_t in_future = 0;
  auto year = years.end();
  for (const Capture& capture : records.captures) {
    if (year == years.end() || year->first != capture.moment.year)
      year = years.try_emplace(capture.moment.year).first;
    ++year->second;
    in_future += capture.moment > future ? 1 : 0;
  }
  const std::size_t all = records.captures.size();
  // A real year of sampling has more, and so has a simulation that runs on into the future.
  const std::size_t few = std::min(all / 20, std::max<std::size_t>(2, all / years.size() / 50));
  const Reading& reading = *file.reading;
  const int first =
      std::min(last_usual_year(years.begin(), years.end(), few), reading.first_year.value_or(9999));
  const int last =
      std::max(last_usual_year(years.rbegin(), years.rend(), few), reading.last_year.value_or(0));
  if (first <= years.begin()->first && last >= years.rbegin()->first && in_future == 0) return;

  std::vector<std::string> strays;
  int first_line = 0;
  std::erase_if(records.captures, [&](const Capture& capture) {
    const int own = capture.moment.year;
    const bool apart = own < first || own > last;
    if (!apart && !(capture.moment > future && in_future <= few && own > reading.last_year))
      return false;
    records.left_out.push_back({capture.line, apart ? "its year is far from all the others"
                                                    : "its date is in the future"});
    strays.push_back(fmt::format("line {} ({})", capture.line, own));
    if (first_line == 0) first_line = capture.line;
    return true;
  });
  if (strays.empty()) return;
  reading.warn(fmt::format(
      "{}: these records lie years from all the others, or in the future, and are left out: {}. "
      "Mend the year; or, if it is right, reach it with --first-year or --last-year",
      place_name(file.name, first_line), listed(strays)));
}

}  // namespace gpufish
