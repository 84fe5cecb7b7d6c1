#include "host/input/workbook.hpp"

#include <zip.h>
#include <pugixml.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <memory>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

constexpr int kMostRows = 1 << 20;
constexpr std::size_t kMostColumns = 1 << 14;

// Some writers put a prefix on every name.
std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

pugi::xml_node child_of(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

// A string is in one piece, or in a piece for each font.
std::string text_of(pugi::xml_node string) {
  std::string text = child_of(string, "t").child_value();
  for (const pugi::xml_node run : string) {
    if (local_name(run.name()) == "r") text += child_of(run, "t").child_value();
  }
  return text;
}

// Whether it has a day or a year, outside quotes and brackets.
bool is_date_format(std::string_view code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (std::string_view("dDyY").find(code[i]) != std::string_view::npos) return true;
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\') {
      ++i;
    }
  }
  return false;
}

class Workbook {
 public:
  Workbook(const std::string& name, const std::string& bytes) : name_(name) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!archive_) {
      zip_source_free(source);
      refuse_at(name_, 0, "the workbook is damaged or cut short");
    }
  }

  std::string csv(const std::string& sheet) {
    const std::string path = find_sheet(sheet);
    read_strings_and_styles();
    const pugi::xml_document document = part(path, true);
    std::vector<std::vector<std::string>> rows;
    std::size_t width = 0;
    std::size_t size = 0;
    for (const pugi::xml_node row : child_of(document.document_element(), "sheetData")) {
      if (row.type() != pugi::node_element) continue;
      const int line = row.attribute("r").as_int(static_cast<int>(rows.size()) + 1);
      if (line <= std::ssize(rows) || line > kMostRows)
        refuse_at(name_, 0, "the workbook is damaged: its rows are out of order");
      rows.resize(line);
      rows.back() = cells_of(row, line, size);
      width = std::max(width, rows.back().size());
    }
    check_size(size + width * rows.size());
    std::string text;
    for (const std::vector<std::string>& cells : rows) {
      for (std::size_t i = 0; i < width && !cells.empty(); ++i)
        text.append(i > 0 ? "," : "").append(i < cells.size() ? cells[i] : "");
      text += '\n';
    }
    return text;
  }

 private:
  void check_size(std::uint64_t bytes) const {
    if (bytes > limits::kWorkbookBytes)
      refuse_at(name_, 0, "the sheet unpacks to over {} MiB; save it as CSV",
                limits::kWorkbookBytes >> 20);
  }

  pugi::xml_document part(const std::string& path, bool needed) const {
    pugi::xml_document document;
    zip_stat_t facts;
    if (zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &facts) != 0) {
      if (!needed) return document;
      refuse_at(name_, 0, "this archive is no .xlsx workbook: it lacks {}", shown(path));
    }
    check_size(facts.size);
    // Asking for a byte too many makes the library check the sum.
    std::string xml(facts.size + 1, '\0');
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive_.get(), facts.index, 0), &zip_fclose);
    if (!file || zip_fread(file.get(), xml.data(), xml.size()) != std::ssize(xml) - 1 ||
        zip_fread(file.get(), &xml.back(), 1) != 0 ||
        !document.load_buffer(xml.data(), facts.size,
                              pugi::parse_default | pugi::parse_ws_pcdata_single))
      refuse_at(name_, 0, "the workbook is damaged: {} cannot be read", shown(path));
    return document;
  }

  std::string find_sheet(const std::string& wanted) {
    const pugi::xml_document book = part("xl/workbook.xml", true);
    from_1904_ = child_of(book.document_element(), "workbookPr").attribute("date1904").as_bool();
    const pugi::xml_document links = part("xl/_rels/workbook.xml.rels", true);
    std::vector<std::string> names;
    for (const pugi::xml_node sheet : child_of(book.document_element(), "sheets")) {
      names.emplace_back(sheet.attribute("name").value());
      const bool visible =
          std::string_view(sheet.attribute("state").as_string("visible")) == "visible";
      if (wanted.empty() ? !visible : names.back() != wanted) continue;
      const auto id =
          sheet.find_attribute([](pugi::xml_attribute x) { return local_name(x.name()) == "id"; });
      const std::string target = links.document_element()
                                     .find_child_by_attribute("Id", id.value())
                                     .attribute("Target")
                                     .value();
      return target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    refuse_at(name_, 0, "there is no sheet {}; --sheet takes {}", shown(wanted),
              printable(listed(names)));
  }

  void read_strings_and_styles() {
    const pugi::xml_document shared = part("xl/sharedStrings.xml", false);
    for (const pugi::xml_node item : shared.document_element()) {
      if (local_name(item.name()) == "si") strings_.push_back(text_of(item));
    }
    const pugi::xml_document styles = part("xl/styles.xml", false);
    std::map<int, std::string> codes;
    for (const pugi::xml_node format : child_of(styles.document_element(), "numFmts"))
      codes[format.attribute("numFmtId").as_int()] = format.attribute("formatCode").value();
    for (const pugi::xml_node style : child_of(styles.document_element(), "cellXfs")) {
      const int id = style.attribute("numFmtId").as_int();
      const bool built_in = (id >= 14 && id <= 17) || id == 22;
      is_date_.push_back(codes.contains(id) ? is_date_format(codes[id]) : built_in);
    }
  }

  std::string date_of(double days) const {
    using namespace std::chrono;
    const sys_days origin = from_1904_ ? year(1904) / 1 / 1 : year(1899) / 12 / 30;
    const auto moment = origin + milliseconds(std::llround(days * 86'400'000.0));
    const year_month_day date(std::chrono::floor<std::chrono::days>(moment));
    const hh_mm_ss time(moment - sys_days(date));
    return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       time.hours().count(), time.minutes().count(), time.seconds().count(),
                       time.subseconds().count());
  }

  std::string value_of(pugi::xml_node cell, int line) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    std::string value = child_of(cell, "v").child_value();
    if (type == "inlineStr") return text_of(child_of(cell, "is"));
    if (value.empty() && type == "n" && !child_of(cell, "f").empty())
      refuse_at(name_, line, "a formula has no saved value; open the workbook and save it again");
    const std::optional<double> number = parse_number(value);
    if (type == "s") {
      if (number && *number >= 0 && *number < static_cast<double>(strings_.size()))
        return strings_[static_cast<std::size_t>(*number)];
      refuse_at(name_, line, "the workbook is damaged: a cell's text is missing");
    }
    if (type != "n" || !number) return value;
    const std::size_t style = cell.attribute("s").as_uint();
    if (style < is_date_.size() && is_date_[style] && *number >= 0 && *number < 2.9e6)
      return date_of(*number);
    // A spreadsheet keeps fifteen digits. A longer tag so comes out in the form that is refused.
    return fmt::format("{:.15G}", *number);
  }

  std::vector<std::string> cells_of(pugi::xml_node row, int line, std::size_t& size) const {
    std::vector<std::string> cells;
    std::size_t column = 0;  // counted from 1
    for (const pugi::xml_node cell : row) {
      if (local_name(cell.name()) != "c") continue;
      std::size_t named = 0;
      for (const char* c = cell.attribute("r").value();
           *c >= 'A' && *c <= 'Z' && named <= kMostColumns; ++c)
        named = 26 * named + (*c - 'A' + 1);
      column = named > 0 ? named : column + 1;
      if (column > kMostColumns)
        refuse_at(name_, line, "the workbook is damaged: a row is too long");
      const std::string value = value_of(cell, line);
      if (value.empty()) continue;
      check_size(size +=
                 value.size() + sizeof(std::string) * (column - std::min(column, cells.size())));
      cells.resize(std::max(cells.size(), column));
      std::string& quoted = cells[column - 1] = "\"";
      for (const char c : value) quoted.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
      quoted += '"';
    }
    return cells;
  }

  const std::string& name_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, &zip_discard};
  bool from_1904_ = false;
  std::vector<std::string> strings_;
  std::vector<bool> is_date_;  // by style
};

}  // namespace

std::string workbook_csv(const std::string& name, const std::string& bytes,
                         const std::string& sheet) {
  return Workbook(name, bytes).csv(sheet);
}

}  // namespace gpufish
