#include "host/input/sheet.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

constexpr int kMostSheetColumns = 1 << 14;

// Counted from 1; 0 where a reference such as "B7" lacks it.
struct CellPlace {
  int row = 0;
  int column = 0;

  auto operator<=>(const CellPlace&) const = default;
};

CellPlace cell_place(std::string_view reference) {
  CellPlace place;
  while (!reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' &&
         place.column <= kMostSheetColumns) {
    place.column = 26 * place.column + (reference[0] - 'A' + 1);
    reference.remove_prefix(1);
  }
  std::from_chars(reference.data(), reference.data() + reference.size(), place.row);
  return place;
}

// The last row of each merged range, by its first cell.
using Merges = std::map<CellPlace, int>;

class SheetReader final : public XmlVisitor {
 public:
  SheetReader(const std::string& name, const CellFormats& formats, int most_rows, Merges merges)
      : name_(name), formats_(formats), most_rows_(most_rows), merges_(std::move(merges)) {}

  void open(const XmlTag& tag) override {
    if (tag.name == "c") {
      const int named = cell_place(tag["r"]).column;
      at_.column = named > 0 ? named : at_.column + 1;
      if (at_.column > kMostSheetColumns) damaged("a row is too long");
      cell_ = {std::string(tag["t"]), tag.integer("s", 0)};
    } else if (tag.name == "row") {
      begin_row(tag.integer("r", at_.row + 1));
    } else if (tag.name == "mergeCell") {
      const std::string_view range = tag["ref"];
      const int last = cell_place(range.substr(range.find(':') + 1)).row;
      if (last > cell_place(range).row) merges_[cell_place(range)] = last;
    } else {
      inline_.open(tag.name);
    }
  }

  void close(std::string_view name, std::string_view text) override {
    if (name == "v") {
      cell_.value = text;
      cell_.is_saved = !text.empty() || cell_.type == "str";
    } else if (name == "c") {
      set_cell(value());
    } else if (name == "f") {
      cell_.has_formula = true;
    } else if (name == "row") {
      end_row();
    } else {
      inline_.close(name, text);
    }
  }

  bool has_enough() const override { return at_.row > most_rows_; }
  const Merges& merges() const { return merges_; }

  // Rows are filled out to the widest.
  std::string csv() const {
    check_size(text_.size() + width_ * rows_.size());
    std::string text;
    text.reserve(text_.size() + rows_.size());
    std::size_t begin = 0;
    for (const auto& [end, fields] : rows_) {
      text.append(text_, begin, end - begin).append(fields > 0 ? width_ - fields : 0, ',') += '\n';
      begin = end;
    }
    return text;
  }

 private:
  struct Cell {
    std::string type;
    int style = 0;
    std::string value;
    bool has_formula = false;
    bool is_saved = false;
  };
  struct Merged {
    std::string value;
    int last_row;
  };

  [[noreturn]] void damaged(std::string_view how) const {
    refuse_at(name_, at_.row, "the workbook is damaged: {}", how);
  }
  void check_size(std::size_t bytes) const {
    if (bytes > limits::kWorkbookBytes)
      refuse_at(name_, 0, "the sheet holds over {} MiB of text", limits::kWorkbookBytes >> 20);
  }

  std::string value() {
    if (cell_.type == "inlineStr") return inline_.take();
    if (cell_.has_formula && !cell_.is_saved) return std::string(kUnsavedFormula);
    if (cell_.value.empty()) return {};
    if (cell_.type.empty() || cell_.type == "n") return formats_.number(cell_.value, cell_.style);
    if (cell_.type != "s") return unescaped(cell_.value);
    const std::string* text = formats_.shared_string(cell_.value);
    if (text == nullptr) damaged("a cell's text is missing");
    return *text;
  }

  void begin_row(int row) {
    if (row <= at_.row || row > kMostSheetRows) damaged("its rows are out of order");
    rows_.resize(row - 1, {text_.size(), 0});
    at_ = {row, 0};
    cells_.clear();
    std::erase_if(merged_, [&](const auto& each) { return each.second.last_row < row; });
    for (const auto& [column, merged] : merged_) put(column, merged.value);
  }

  void set_cell(std::string value) {
    if (value.empty() || at_.column == 0) return;
    if (const auto merge = merges_.find(at_); merge != merges_.end())
      merged_[at_.column] = {value, merge->second};
    put(at_.column, std::move(value));
  }

  void put(int column, std::string value) {
    check_size(filled_ += value.size());
    if (column > std::ssize(cells_)) cells_.resize(column);
    cells_[column - 1] = std::move(value);
  }

  void end_row() {
    for (const std::string& cell : cells_) {
      if (&cell != cells_.data()) text_ += ',';
      if (std::ranges::all_of(cell, [](char c) { return c >= '-' && c <= '9'; })) {
        text_ += cell;
        continue;
      }
      text_ += '"';
      for (const char c : cell) text_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
      text_ += '"';
    }
    check_size(text_.size());
    rows_.emplace_back(text_.size(), cells_.size());
    width_ = std::max(width_, cells_.size());
    cells_.clear();
  }

  const std::string& name_;
  const CellFormats& formats_;
  int most_rows_;
  Merges merges_;

  CellPlace at_;
  Cell cell_;
  RichText inline_;
  std::vector<std::string> cells_;  // of this row
  std::map<int, Merged> merged_;    // by column

  std::string text_;
  std::vector<std::pair<std::size_t, std::size_t>> rows_;  // each one's end in the text, and fields
  std::size_t width_ = 0;
  std::size_t filled_ = 0;
};

}  // namespace

std::string sheet_csv(const ZippedXml& archive, const std::string& path, const CellFormats& formats,
                      int most_rows) {
  // Merged ranges are listed after the cells, so a sheet that has any is read twice.
  Merges merges;
  for (;;) {
    SheetReader reader(archive.name(), formats, most_rows, merges);
    archive.scan(path, reader);
    if (!merges.empty() || reader.merges().empty()) return reader.csv();
    merges = reader.merges();
  }
}

}  // namespace gpufish
