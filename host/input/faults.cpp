#include "host/input/faults.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/csv.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

// Such as 0, -999, 99999, "." or "unknown". A mistyped number is none.
bool seems_a_code(std::string_view cell) {
  constexpr std::size_t kLongestCode = 20;
  if (cell.empty() || cell.size() > kLongestCode || cell.find(',') != std::string_view::npos)
    return false;
  if (cell.starts_with("\xEF\xBC")) return false;  // full-width digits
  return cell.find_first_of("12345678") == std::string_view::npos || cell == "-1" || cell == "-1.0";
}

}  // namespace

void Faults::add(const RowFault& fault, int line, std::string_view cell) {
  constexpr std::size_t kMostCodes = 8;
  auto kind = std::ranges::find(kinds_, fault.kind, &Kind::name);
  if (kind == kinds_.end()) kind = kinds_.insert(kind, {fault.kind, fault.what()});
  if (kind->lines.empty() || kind->lines.back() != line) kind->lines.push_back(line);
  if (fault.kind == kAmbiguousComma) {
    // No fish is 1.063 mm long, nor 151,500.
    if (kind->lines.size() == 1)
      file_.reading->suggest("decimal", cell.find(',') == 1 ? "point" : "comma");
    return;
  }
  if (bad_rows_.empty() || bad_rows_.back().line != line) bad_rows_.push_back({line, fault.kind});
  if (std::ranges::count(codes_, cell) > 0) return;
  if (seems_a_code(cell) && codes_.size() < kMostCodes) {
    codes_.emplace_back(cell);
  } else {
    has_other_faults_ = true;
  }
}

bool Faults::stop_the_run() const {
  return !general_.empty() || std::ranges::count(kinds_, kAmbiguousComma, &Kind::name) > 0 ||
         (!bad_rows_.empty() && !file_.reading->skip_bad_rows);
}

void Faults::refuse(std::size_t rows) const {
  const bool skips = file_.reading->skip_bad_rows && bad_rows_.size() < rows;
  std::vector<std::string> messages = general_;
  for (const Kind& kind : kinds_) {
    if (skips && kind.name != kAmbiguousComma) continue;
    messages.push_back(kind.first_message);
    std::vector<std::string> others;
    for (std::size_t i = 1; i < kind.lines.size(); ++i)
      others.push_back(std::to_string(kind.lines[i]));
    if (!others.empty())
      messages.back() +=
          fmt::format("; likewise line{} {}", others.size() > 1 ? "s" : "", listed(others));
  }
  if (!skips && !codes_.empty()) {
    for (const std::string& code : codes_) file_.reading->suggest("missing", code);
    messages.push_back(printable(
        fmt::format("--missing {} takes those cells as not recorded", fmt::join(codes_, ","))));
  }
  if (!file_.reading->skip_bad_rows && !bad_rows_.empty()) {
    if (has_other_faults_ && 2 * bad_rows_.size() < rows)
      file_.reading->suggest("skip-bad-rows", "");
    messages.push_back(fmt::format("--skip-bad-rows leaves out and lists such rows, here {} of {}",
                                   bad_rows_.size(), rows));
  }
  throw InputError(fmt::format("{}", fmt::join(messages, "\n  ")));
}

}  // namespace gpufish
