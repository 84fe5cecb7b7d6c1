#include "host/input/workbook.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "host/input/columns.hpp"
#include "host/input/error.hpp"
#include "host/input/sheet.hpp"
#include "host/input/text.hpp"
#include "host/platform/paths.hpp"

namespace gpufish {
namespace {

struct SheetEntry {
  std::string name;
  std::string path;
  bool is_visible;
};

// What one part of the archive links to. The archive's own links are those of the part "".
struct Links final : XmlVisitor {
  Links(const ZippedXml& archive, const std::string& part)
      : folder(path_named(part).parent_path()) {
    const std::string list = inside("_rels/" + name_in_utf8(path_named(part).filename()) + ".rels");
    if (archive.has(list)) archive.scan(list, *this);
  }

  void open(const XmlTag& tag) override {
    const std::string_view type = tag["Type"].substr(tag["Type"].rfind('/') + 1);
    if (tag.name != "Relationship" || type == "chartsheet") return;
    by_id[std::string(tag["Id"])] = by_type[std::string(type)] = inside(tag["Target"]);
  }
  // Some writers leave out the links to parts that have their usual names.
  std::string part(const std::string& type, const std::string& usual) const {
    return by_type.contains(type) ? by_type.at(type) : inside(usual);
  }
  std::string inside(std::string_view name) const {
    const std::u8string whole =
        (folder / path_named(name)).lexically_normal().relative_path().generic_u8string();
    return {whole.begin(), whole.end()};
  }

  std::filesystem::path folder;
  std::map<std::string, std::string, std::less<>> by_id;
  std::map<std::string, std::string> by_type;
};

// The workbook's list of sheets.
struct Contents final : XmlVisitor {
  void open(const XmlTag& tag) override {
    if (tag.name == "workbookPr") {
      from_1904 = from_1904 || tag["date1904"] == "1" || tag["date1904"] == "true";
    } else if (tag.name == "sheet") {
      const auto path = paths.find(tag["id"]);
      sheets.push_back({unescaped(tag["name"]), path == paths.end() ? "" : path->second,
                        tag["state"].empty() || tag["state"] == "visible"});
    }
  }

  std::map<std::string, std::string, std::less<>> paths;  // charts have none
  std::vector<SheetEntry> sheets;
  bool from_1904 = false;
};

// A sheet that has cells, as its first rows show it.
struct Preview {
  const SheetEntry* sheet;
  int landmarks;
  std::string header;
};

std::vector<Preview> previews(const ZippedXml& archive, const Contents& contents,
                              const CellFormats& formats, const Reading& reading) {
  constexpr int kRows = 100;
  constexpr std::size_t kMostSheets = 1000;
  std::vector<Preview> all;
  for (const SheetEntry& sheet : contents.sheets) {
    if (!sheet.is_visible || sheet.path.empty() || all.size() == kMostSheets) continue;
    const std::string top = sheet_csv(archive, sheet.path, formats, kRows);
    if (trimmed(top).empty()) continue;
    const HeaderLine header = find_header(top, record_landmarks(reading));
    all.push_back(
        {&sheet, header.landmarks,
         folded(top.substr(header.offset, top.find('\n', header.offset) - header.offset))});
  }
  return all;
}

const SheetEntry& choose_sheet(const std::string& name, const std::vector<Preview>& sheets,
                               const Reading& reading) {
  if (sheets.empty()) refuse_at(name, 1, "the file is empty: no visible sheet has any cells");
  auto chosen = std::ranges::find_if(sheets, [](const Preview& x) { return x.landmarks >= 3; });
  if (chosen == sheets.end() || name != reading.data_name) chosen = sheets.begin();
  std::vector<std::string> others;
  for (const Preview& other : sheets) {
    if (&other == &*chosen) continue;
    others.push_back(shown(other.sheet->name) +
                     (other.header == chosen->header ? " (with the same header)" : ""));
  }
  if (!others.empty()) {
    reading.warn(fmt::format("{}: only the sheet {} is read, and not {}; --sheet names another",
                             name, shown(chosen->sheet->name), listed(others)));
  }
  return *chosen->sheet;
}

}  // namespace

std::string workbook_csv(const std::string& name, const std::string& bytes,
                         const Reading& reading) {
  const ZippedXml archive(name, bytes);
  Contents contents;
  const std::string book = Links(archive, "").part("officeDocument", "xl/workbook.xml");
  const Links links(archive, book);
  contents.paths = links.by_id;
  archive.scan(book, contents);
  const CellFormats formats(archive, links.part("sharedStrings", "sharedStrings.xml"),
                            links.part("styles", "styles.xml"), contents.from_1904);
  if (reading.sheet.empty()) {
    const auto sheets = previews(archive, contents, formats, reading);
    return sheet_csv(archive, choose_sheet(name, sheets, reading).path, formats);
  }
  std::vector<std::string> names;
  for (const SheetEntry& sheet : contents.sheets) {
    if (sheet.name == reading.sheet && !sheet.path.empty())
      return sheet_csv(archive, sheet.path, formats);
    if (!sheet.path.empty() || !sheet.is_visible) names.push_back(sheet.name);
  }
  refuse_at(name, 0, "there is no sheet {} with cells; --sheet takes {}", shown(reading.sheet),
            printable(listed(names)));
}

}  // namespace gpufish
