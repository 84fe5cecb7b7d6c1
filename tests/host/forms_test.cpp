// Files as people really save them. The clean file's numbers are what each form must give.
#include <zlib.h>

#include <fmt/format.h>

#include <random>
#include <regex>

#include "host/families/lsmr/data_file.hpp"
#include "host/families/sablefish/data.hpp"
#include "host/families/sca/data.hpp"
#include "host/input/error.hpp"
#include "host/input/records.hpp"
#include "host/output/table.hpp"
#include "tests/support/length_cases.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

std::string replaced(const std::string& text, const char* pattern, const char* by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

class SavedForms : public Workspace {
 protected:
  const std::string clean_ =
      "tag,date,length\n007,2000-05-07,151.5\n891E3,2000-06-02,300\n007,2001-04-17,160\n"
      "7,2001-04-03,201\n891E3,2002-12-11,\n";

  static std::string tables_of(const std::string& text, const std::string& options = {}) {
    write("fish", text);
    succeed("tabulate --data fish " + options);
    return read_file("out/tables.csv");
  }
  void expect_same(const std::string& text, const std::string& options = {}) const {
    EXPECT_EQ(tables_of(text, options), tables_of(clean_)) << text;
  }
  static void expect_bad(const std::string& text, const std::vector<std::string>& parts) {
    write("fish", text);
    expect_refusal("tabulate --data fish", parts);
  }
  std::string with_dates(const char* form) const {
    return replaced(clean_, R"((\d{4})-(\d\d)-(\d\d))", form);
  }

  static std::string workbook(const std::string& rows, const std::string& settings = {}) {
    const Row parts{
        {"xl/workbook.xml",
         "<workbook>" + settings + R"(<sheets><sheet name="old" state="hidden" r:id="b"/>
                               <sheet name="fish" r:id="a"/></sheets></workbook>)"},
        {"xl/_rels/workbook.xml.rels",
         R"(<Relationships><Relationship Id="a" Target="s.xml"/></Relationships>)"},
        {"xl/sharedStrings.xml",
         "<sst><si><t>007</t></si><si><r><t>891</t></r><r><t>E3</t></r></si></sst>"},
        {"xl/styles.xml", R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yy"/>
            <numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts><cellXfs><xf numFmtId="0"/>
            <xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>)"},
        {"xl/s.xml", R"(<worksheet><sheetData><row r="2"><c r="B2" t="str"><v>tag</v></c>
            <c t="inlineStr"><is><t>date</t></is></c><c r="E2" t="str"><v>length</v></c></row>)" +
                         rows + "</sheetData></worksheet>"}};
    return zipped(parts);
  }

  // The parts are stored. The workbooks in tests/cases are deflated, by other programs.
  static std::string zipped(const Row& parts) {
    const auto bytes = [](std::uint64_t value, int count) {
      std::string text;
      for (; count-- > 0; value >>= 8) text += static_cast<char>(value);
      return text;
    };
    std::string archive;
    std::string directory;
    for (const auto& [name, xml] : parts) {
      const uLong crc = crc32_z(0, reinterpret_cast<const Bytef*>(xml.data()), xml.size());
      const std::string both = bytes(20, 10) + bytes(crc, 4) + bytes(xml.size(), 4) +
                               bytes(xml.size(), 4) + bytes(name.size(), 4);
      directory.append("PK\1\2" + bytes(20, 2)).append(both).append(10, '\0');
      directory.append(bytes(archive.size(), 4)).append(name);
      archive.append("PK\3\4").append(both).append(name).append(xml);
    }
    write("book.xlsx", archive + directory + "PK\5\6" + bytes(0, 4) +
                           bytes(parts.size() * 0x10001, 4) + bytes(directory.size(), 4) +
                           bytes(archive.size(), 6));
    return read_file("book.xlsx");
  }
};

TEST_F(SavedForms, AWorkbooksPartsAreFoundByItsRelationships) {
  const Row parts{
      {"_rels/.rels",
       R"(<Relationships><Relationship Id="w" Type="a/officeDocument" Target="/book/main.xml"/></Relationships>)"},
      {"book/main.xml", R"(<workbook><sheets><sheet name="fish" r:id="a"/></sheets></workbook>)"},
      {"book/_rels/main.xml.rels", R"(<Relationships><Relationship Id="a" Target="../cells.xml"/>
          <Relationship Id="b" Type="a/sharedStrings" Target="./Words.xml"/>
          <Relationship Id="c" Type="a/styles" Target="/looks.xml"/></Relationships>)"},
      {"book/Words.xml", "<sst><si><t>date</t></si></sst>"},
      {"looks.xml", R"(<styleSheet><cellXfs><xf numFmtId="14"/></cellXfs></styleSheet>)"},
      {"cells.xml",
       R"(<worksheet><sheetData><row><c t="s"><v>0</v></c></row><row><c s="0"><v>36526</v></c></row></sheetData></worksheet>)"}};
  const std::string text = text_file("book.xlsx", zipped(parts)).text;
  EXPECT_THAT(text, ::testing::AllOf(HasSubstr("date"), HasSubstr("2000-01-01")));
}

// Info-ZIP wrote it, with the wide fields that some programs always use.
TEST_F(SavedForms, AWorkbookMayBeZip64AndNoDamageGoesUnseen) {
  const std::string whole = read_file(case_file("workbook-sheets/zip64.xlsx"));
  const std::string text = text_file("book.xlsx", whole).text;
  ASSERT_EQ(text,
            text_file("book.xlsx", read_file(case_file("workbook-sheets/format31.xlsx"))).text);
  int refused = 0;
  for (std::size_t at = 4; at < whole.size(); at += 7) {
    std::string damaged = whole;
    damaged[at] ^= 0x55;
    try {
      // A damaged name hides its part, and the styles may be absent.
      EXPECT_TRUE(text_file("book.xlsx", damaged).text == text || at > whole.find("PK\1\2")) << at;
    } catch (const InputError&) {
      ++refused;
    }
    EXPECT_THROW(text_file("book.xlsx", whole.substr(0, std::min(at, whole.size() - 7))),
                 InputError);
  }
  EXPECT_GT(refused, 100);
}

TEST_F(SavedForms, AnyEncodingAndLineEnds) {
  expect_same("\xEF\xBB\xBF" + clean_);
  for (const char* end : {"\r\n", "\r", "\r\r\n", "\n\n"}) expect_same(replaced(clean_, "\n", end));
  expect_same(clean_.substr(0, clean_.size() - 1));
  expect_same(replaced(clean_, ",151", ",\u00A0151") + "\x1a");
  std::string little;
  std::string big;
  for (const char c : clean_) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& text : {little, big, "\xFF\xFE" + little, "\xFE\xFF" + big})
    expect_same(text);
  expect_same(replaced(clean_, "length",
                       "Gr\xF6\xDF"
                       "e \x96 mm"),
              "--columns length=Größe–mm");
}

TEST_F(SavedForms, AnyLayout) {
  for (const char* separator : {";", "\t", "|", " , "})
    expect_same(replaced(clean_, ",", separator));
  expect_same(replaced(replaced(clean_, ",", ";"), "\\.", ","));
  expect_same(replaced(replaced(clean_, "[^,\n]+", "\"$&\""), "\\.", ","));
  expect_same(replaced(clean_, "\n", ",,\n") + ",,,,\n");
  expect_same(replaced(clean_, "\n", ",\"a \"\"b\"\",\nc\"\n"));
  expect_same("\"\"," + replaced(clean_, "\n(.)", "\n\"1\",$1"));
  expect_same(replaced(clean_, "\n(.)", "\n\"1\",$1"));
  for (const char* title : {"Chub captures,,\n,,\n", "2009 report; all rivers; final\n", "sep=,\n",
                            "Date:,2020-01-01\n\n", "Chub reach 2\n", "# from the database\n"})
    expect_same(title + clean_);
  expect_same(replaced(replaced(clean_, "(.*),(.*),(.*)", "$3,$1,$2"), "length,tag,date",
                       "Total Length (mm),TAGNO,Dates"));
  expect_same(replaced(clean_, "tag,date", "PIT,When"), "--columns tag=pit,date=when");
  for (const char* missing : {",NA\n", ",[NULL]\n", ",#N/A\n", ", \n"})
    expect_same(replaced(clean_, ",\n", missing));
  expect_same(replaced(clean_, "007,2001", "=\"007\",2001"));
}

TEST_F(SavedForms, AnyDates) {
  for (const char* form :
       {"$2/$3/$1", "$3/$2/$1", "$3.$2.$1 17:15", "$1$2$3", "$1/$2/$3", "$2-$3-$1 5:15:00.000 PM",
        "$1-$2-$3T23:30:00-07:00", "$1-$2-$3 01:00:00 UTC"})
    expect_same(with_dates(form));
  for (const char* form : {"$2-$3-$1", "$2$3$1:10:15:00", "\"Friday, $3 $2, $1\"", "$2 $3. $1"}) {
    std::string text = with_dates("$1 $3 <$2>");
    for (const auto& [number, name] :
         {std::pair{"<05>", "May"}, {"<06>", "JUN"}, {"<04>", "April"}, {"<12>", "dec"}})
      text = replaced(text, number, name);
    expect_same(replaced(text, R"((\d{4}) (\d\d) (\w+))", form));
  }
}

TEST_F(SavedForms, WhatCouldMeanTwoThingsIsRefusedWithTheOptionThatSettlesIt) {
  const std::string unsettled = replaced(with_dates("$3/$2/$1"), "17/", "12/");
  expect_bad(unsettled, {"fish:2", "'07/05/2000' is ambiguous", "--date-order"});
  expect_same(unsettled, "--date-order dmy");
  EXPECT_NE(tables_of(unsettled, "--date-order mdy"), tables_of(clean_));
  const std::string short_years = replaced(with_dates("$3/$2/$1"), "/20(0[12])", "/$1");
  expect_same(short_years);
  expect_bad(replaced(short_years, "/2000", "/03"), {"ambiguous", "dmy, ymd"});
  expect_bad(with_dates("$3/$2/$1") + "9,4/17/2002,200\n", {"fish:7", "'17/04/2001' on line 4"});
  const std::string thousands = replaced(replaced(clean_, ",", ";"), "151.5", "151,500");
  expect_bad(thousands, {"fish:2", "--decimal"});
  expect_same(thousands, "--decimal comma");
  for (const char* tag : {"9.85121E+14", "\"9,85121E+14\"", "8.91e5", "9E+14"})
    expect_bad(clean_ + tag + ",2002-01-01,200\n", {"fish:7", "spreadsheet"});
  for (const char* date : {"2/29/1900", "2000-01", "2000-01-01 24:00", "1/1/2000 13:00 PM",
                           "1/1/2000 1:60", "2000-01/01", "1/1/2000x", "1/1/20000", "0/1/2000",
                           "36617", "May June 2000", "1 Monday 2000"})
    expect_bad(clean_ + "9," + date + ",200\n", {"fish:7", "bad date"});
}

TEST_F(SavedForms, LengthsInAnotherUnit) {
  const std::string centimetres =
      replaced(replaced(clean_, R"((\d)(\.5)?\n)", ".$1\n"), "15.1", "15.15");
  expect_same(centimetres, "--length-unit cm");
  expect_same(replaced(centimetres, "length", "Length (cm)"));
  expect_bad(centimetres, {"look like centimetres or inches", "--length-unit"});
  EXPECT_EQ(tables_of("tag,date,length\na,2000-05-07,10\na,2001-05-07,11\n", "--length-unit in"),
            tables_of("tag,date,length\na,2000-05-07,254\na,2001-05-07,279.4\n"));
}

// Day 36653 is 7 May 2000, or day 35191 if days count from 1904.
TEST_F(SavedForms, Workbooks) {
  const auto rows = [](int shift) {
    std::string xml;
    for (const auto& [tag, day, length] : {std::tuple{R"(t="s"><v>0)", 36653.0, "151.5"},
                                           {R"(t="s"><v>1)", 36679.75, "300"},
                                           {R"(t="s"><v>0)", 36998.0, "160"},
                                           {"><v>7", 36984.0, "201"},
                                           {R"(t="s"><v>1)", 37601.0, ""}}) {
      xml += fmt::format(
          R"(<row><c/><c {}</v></c><c s="{}"><v>{}</v></c><c r="E9" s="3"><v>{}</v></c></row>)",
          tag, xml.empty() ? 1 : 2, day - shift, length);
    }
    return xml;
  };
  expect_same(workbook(rows(0)));
  expect_same(workbook(rows(1462), R"(<workbookPr date1904="1"/>)"), "--sheet fish");
  expect_bad(workbook(rows(0) + R"(<row r="12"><c/><c><v>98512101234567800</v></c></row>)"),
             {"fish:12", "spreadsheet"});
  expect_bad(workbook(rows(0)).substr(0, 300), {"damaged"});
  expect_refusal("tabulate --data book.xlsx --sheet trout", {"no sheet 'trout'", "old, fish"});
}

TEST_F(SavedForms, AdmbFilesEditedByHand) {
  for (const std::string model : {"lsmr", "growth", "sca", "sablefish"}) {
    const std::string text = example_file(model + ".dat").text;
    const std::string control =
        model == "growth" ? "" : " --control " + source_file("data/examples/" + model + ".ctl");
    const std::string name = "out/" + (model == "growth" ? "growth_increments" : model) + ".dat";
    const auto tabulated = [&](const std::string& saved) {
      write("saved.dat", saved);
      succeed(fmt::format("tabulate --data saved.dat --model {}{}", model, control));
      return read_file(name);
    };
    const std::string expected = tabulated(text);
    for (const std::string& saved :
         {replaced(text, "\n", "#touching\n"), replaced(text, "\n", "\r\n\r\n# \r\n\r\n"),
          replaced(text, " ", "\t"), "\xEF\xBB\xBF" + text, "# a\xF1o \x85 1\n" + text,
          text.substr(0, text.size() - 1)})
      EXPECT_EQ(tabulated(saved), expected) << model;
  }
}

TEST_F(SavedForms, EchoShowsEachFieldUpToAFault) {
  write("g.dat", "1\n1\n2001 1 200 230 400 27\n998");
  EXPECT_THAT(run("--model growth --data g.dat --echo").err,
              HasSubstr("g.dat:3: the fields of record 1: 2001 1 200 230 400 27\ng.dat:4: the end "
                        "mark: 998\ngpufit: error"));
}

TEST_F(SavedForms, NamesFromFilesStayText) {
  write("sca.dat", replaced(example_file("sca.dat").text, "trawl%", "=cmd(\"x\",1)%"));
  write("sca.ctl", example_file("sca.ctl").text);
  succeed("--model sca --control sca.ctl");
  EXPECT_THAT(read_file("out/residuals.csv"), HasSubstr("catch,\"'=cmd(\"\"x\"\",1)\",1996"));
}

TEST(Properties, AnyTextAndNumberComeBackFromATable) {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    std::string text = "x";
    while (random() % 12 != 0) text += "ab,;\"\n\t |#'"[random() % 11];
    text += 'y';
    const double value =
        std::ldexp(static_cast<double>(random()) - 2e9, static_cast<int>(random() % 200) - 100);
    Table table({"text", "value"});
    table.row(text, value);
    const TextFile file = text_file("t", table.csv());
    CsvReader row(file, {"text", "value"});
    ASSERT_TRUE(row.next());
    EXPECT_EQ(row[0], text);
    EXPECT_NEAR(row.within(1, -1e99, 1e99), value, 1e-11 * std::abs(value));
  }
}

TEST(Properties, WritingThenReadingADataFileChangesNothing) {
  std::mt19937 random(2);
  const auto scramble = [&](std::vector<double>& values) {
    for (double& value : values) value = static_cast<double>(1 + random() % 99'999) / 64.0;
  };
  std::vector<std::string> warnings;
  for (int round = 0; round < 10; ++round) {
    lsmr::Tables tables = LsmrCase({.stepwise = true, .steps_per_year = round % 2 * 3 + 1}).tables;
    scramble(tables.effort);
    const lsmr::Tables again =
        lsmr::read_data_file(text_file("t", lsmr::data_file_text(tables)), "stepwise");
    EXPECT_TRUE(again.effort == tables.effort && again.counts == tables.counts);

    sca::Data stock = sca::read_data(example_file("sca.dat"), warnings).peeled(round);
    for (sca::Fleet& fleet : stock.fleets) scramble(fleet.weights);
    const sca::Data read = sca::read_data(text_file("t", sca::data_text(stock)), warnings);
    EXPECT_EQ(read.fleets[3].weights, stock.fleets[3].weights);
    EXPECT_EQ(sca::data_text(read), sca::data_text(stock));

    sablefish::Data fish =
        sablefish::read_data(example_file("sablefish.dat")).through(2020 - 2 * round);
    scramble(fish.catches[1]);
    const sablefish::Data back = sablefish::read_data(text_file("t", sablefish::data_text(fish)));
    EXPECT_EQ(back.catches, fish.catches);
    EXPECT_EQ(sablefish::data_text(back), sablefish::data_text(fish));
  }
}

}  // namespace
}  // namespace gpufish::test
