#include "host/report/sheet.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <numeric>

#include "models/core/number.hpp"

namespace gpufish::report {

Sheet::Sheet(const std::vector<OutputFile>& files, std::string_view name,
             const std::vector<std::string>& wanted) {
  const auto file = std::ranges::find(files, name, &OutputFile::name);
  if (file == files.end()) return;
  std::string_view rest = file->content;
  std::vector<bool> kept;
  while (!rest.empty() && (kept.empty() || rest.data()[-1] != '\n')) {
    const std::string_view column = take_cell(rest);
    kept.push_back(wanted.empty() || std::ranges::count(wanted, column) > 0);
    if (kept.back()) columns_.emplace_back(column);
  }
  for (std::size_t i = 0; !rest.empty(); i = i + 1 == kept.size() ? 0 : i + 1) {
    const std::string_view cell = take_cell(rest);
    if (kept[i]) cells_.push_back(cell);
  }
}

// It undoes Table::add, and takes the separator too.
std::string_view Sheet::take_cell(std::string_view& rest) {
  std::size_t end = 0;
  for (bool quoted = false; end < rest.size(); ++end) {
    if (rest[end] == '"') quoted = !quoted;
    if (!quoted && (rest[end] == ',' || rest[end] == '\n')) break;
  }
  std::string_view cell = rest.substr(0, end);
  rest.remove_prefix(std::min(end + 1, rest.size()));
  if (cell.starts_with('"')) {
    std::string& plain = unquoted_.emplace_back();
    for (std::size_t i = 1; i + 1 < cell.size(); i += cell[i] == '"' ? 2 : 1) plain += cell[i];
    cell = plain;
  }
  if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1) cell.remove_prefix(1);
  return cell;
}

bool Sheet::has(std::string_view column) const { return std::ranges::count(columns_, column) > 0; }

std::string_view Sheet::text(int row, std::string_view column) const {
  const auto found = std::ranges::find(columns_, column);
  return found == columns_.end() ? "" : cells_[row * columns_.size() + (found - columns_.begin())];
}

double Sheet::number(int row, std::string_view column) const {
  const std::string_view cell = text(row, column);
  double value = kMissing;
  return std::from_chars(cell.begin(), cell.end(), value).ptr == cell.end() ? value : kMissing;
}

double Sheet::sum(const Rows& among, std::string_view column) const {
  double total = 0.0;
  for (const int row : among) total += number(row, column);
  return total;
}

double Sheet::weighted_mean(const Rows& among, std::string_view column,
                            std::string_view weights) const {
  double moment = 0.0;
  for (const int row : among) moment += number(row, weights) * number(row, column);
  return moment / sum(among, weights);
}

Sheet::Rows Sheet::rows() const {
  Rows all(columns_.empty() ? 0 : cells_.size() / columns_.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

bool matches(std::string_view text, std::string_view pattern) {
  if (!pattern.ends_with('*') && !pattern.ends_with('#')) return text == pattern;
  const std::size_t stem = pattern.size() - 1;
  if (!text.starts_with(pattern.substr(0, stem))) return false;
  return pattern.back() == '*' ||
         (text.size() > stem && text.find_first_not_of("0123456789", stem) == std::string::npos);
}

Sheet::Rows Sheet::where(const Rows& among, std::string_view column,
                         std::string_view pattern) const {
  Rows found = among;
  std::erase_if(found, [&](int row) { return !matches(text(row, column), pattern); });
  return found;
}

std::vector<Sheet::Group> Sheet::groups(const Rows& among,
                                        const std::vector<std::string>& columns) const {
  std::vector<Group> found;
  std::map<std::string, std::size_t> places;
  for (const int row : among) {
    std::string name;
    for (const std::string& column : columns) {
      if (has(column)) name.append(name.empty() ? "" : ", ").append(text(row, column));
    }
    const auto [place, added] = places.try_emplace(name, found.size());
    if (added) found.push_back({name});
    found[place->second].rows.push_back(row);
  }
  return found;
}

}  // namespace gpufish::report
