#include "host/report/sheet.hpp"

#include <algorithm>
#include <numeric>

#include "host/input/text.hpp"
#include "models/core/number.hpp"

namespace gpufish::report {

Sheet::Sheet(const std::vector<OutputFile>& files, std::string_view name) : rounds_(true) {
  const auto file = std::ranges::find(files, name, &OutputFile::name);
  if (file != files.end() && file->table) table_ = file->table.get();
  if (file != files.end() && !file->table) read_ = table_from_csv(file->content);
}

std::vector<std::string> Sheet::columns() const {
  std::vector<std::string> names;
  for (const Table::Column& column : table_->columns()) names.push_back(column.name);
  return names;
}

std::string_view Sheet::text(int row, std::string_view column) const {
  const Table::Column* own = table_->find(column);
  if (own == nullptr) return "";
  if (own->is_text(row)) return own->texts[row].value();
  if (std::isnan(own->numbers[row])) return "NA";
  std::string& label = labels_[own->numbers[row]];
  return label.empty() ? label = number_text(own->numbers[row]) : label;
}

double Sheet::number(int row, std::string_view column) const {
  const Table::Column* own = table_->find(column);
  if (own == nullptr) return kMissing;
  const double value = own->numbers[row];
  if (!own->is_text(row) && (!rounds_ || value == std::floor(value))) return value;
  // An index is text, though it is often a year.
  const std::string cell = own->is_text(row) ? std::string(text(row, column)) : number_text(value);
  if (cell == "Inf" || cell == "-Inf") return cell[0] == '-' ? -kInfinity : kInfinity;
  return parse_number(cell).value_or(kMissing);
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
  Rows all(table_->rows());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

bool matches(std::string_view text, std::string_view pattern) {
  if (text == pattern || (!pattern.ends_with('*') && !pattern.ends_with('#')))
    return text == pattern;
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

Captions with_every_series(Captions captions, const Sheet& residuals) {
  for (const Sheet::Group& series : residuals.groups(residuals.rows(), {"series"})) {
    const auto fits = [&](const DataCaption& own) { return matches(series.name, own.series); };
    if (std::ranges::none_of(captions.data, fits))
      captions.data.push_back({series.name, series.name.empty() ? "the data" : series.name});
  }
  return captions;
}

}  // namespace gpufish::report
