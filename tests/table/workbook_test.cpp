#include "base/limits.hpp"
#include "support/zip.hpp"
#include "table/tables.hpp"

#include <algorithm>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string header = "<row r='3'><c r='B3' t='s'><v>0</v></c><c r='C3' t='s'><v>1</v></c></row>";

/// The styles 1, 2 and 3 are a timestamp, a clock time, and a number with a unit.
ZipParts workbook(const std::string& rows, const std::string& second_rows = "") {
  ZipParts parts = workbook_links();
  parts["xl/workbook.xml"] =
      "<workbook><sheets><sheet name='Run 1' r:id='one'/><sheet name='Run 2' r:id='two'/></sheets></workbook>";
  parts["xl/strings.xml"] =
      "<sst><si><t>x</t></si><si><r><t>u</t></r><r><t>\n(K)</t></r><rPh><t>yu</t></rPh></si></sst>";
  parts["xl/styles.xml"] =
      "<styleSheet><numFmt numFmtId='164' formatCode='yyyy-mm-dd hh:mm'/>"
      "<numFmt numFmtId='165' formatCode='[Red]0.0 \"days\"'/><cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs>"
      "<xf numFmtId='0'/><xf numFmtId='164'/><xf numFmtId='21'/><xf numFmtId='165'/></cellXfs></styleSheet>";
  parts["xl/one.xml"] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>";
  parts["xl/two.xml"] = "<x:worksheet><x:sheetData>" + second_rows + "</x:sheetData></x:worksheet>";
  return parts;
}

std::string row(const std::string& x, const std::string& u_cell) {
  return "<row><c/><c><v>" + x + "</v></c>" + u_cell + "</row>";
}

} // namespace

TEST_CASE("a sheet is read as its text would be, with its rows for lines") {
  const std::string title = "<row r='1'><c r='B1' t='inlineStr'><is><t>Bench &amp; rod</t></is></c></row>";
  const std::string bytes =
      zipped(workbook(title + header + row("1.234", "<c s='3'><f>B4*2</f><v>2.5</v></c>") + row("2", "") +
                      row("3", "<c t='e'><v>#N/A</v></c>") + row("4", "<c t='str'><v>7</v></c>")));
  const Table table = parse_table(bytes, "a.xlsx");
  CHECK(table.names == std::vector<std::string>{"x", "u"});
  CHECK(table.lines == std::vector{4, 5, 6, 7});
  CHECK(table.columns[0] == Values{1.234, 2, 3, 4});
  CHECK(table.columns[1][0] + table.columns[1][3] == 9.5);
  CHECK(table.columns[1][1] != table.columns[1][1]);
  CHECK_SAYS(table.account, "the sheet 'Run 1' (2 in all) has 4 rows in lines 4-7");
  CHECK_SAYS(complaint(zipped(workbook(header + row("1", "<c><f>B4*2</f><v/></c>")))),
             "data.csv:4: '=(formula, never calculated)'");
}

TEST_CASE("a workbook's dates and clock times are seconds") {
  const auto times = [](const std::string& style, const std::string& first, const std::string& second) {
    const std::string start = "<c s='" + style + "'><v>";
    return parse_table(
        zipped(workbook(header + row("1", start + first + "</v></c>") + row("2", start + second + "</v></c>"))), "a");
  };
  const Table stamps = times("1", "46084.416724537", "46085");
  CHECK(stamps.time_origins[1] == "2026-03-03 10:00:05");
  CHECK(stamps.columns[1] == Values{0, 50'395});
  CHECK(times("2", "0.25", "0.5").columns[1] == Values{0, 21'600});
}

TEST_CASE("of several sheets with values, one has to be chosen") {
  const std::string bytes =
      zipped(workbook(header + row("1", "<c><v>2</v></c>"), header + row("1", "<c><v>3</v></c>")));
  CHECK_SAYS(complaint(bytes), "has the sheets Run 1, Run 2; choose one, as in sheet = \"Run 1\"");
  CHECK(column_of(bytes, "u", {.sheet = "Run 2"}) == Values{3});
  CHECK_SAYS(complaint(bytes, {.sheet = "Run 3"}), "there is no sheet 'Run 3'");
  CHECK_SAYS(complaint("x,u\n1,2\n", {.sheet = "Run 1"}), "no .xlsx workbook");
}

TEST_CASE("a workbook that is damaged or too large is refused") {
  ZipParts parts = workbook(header + row("1", "<c><v>2</v></c>"));
  CHECK_SAYS(complaint(zipped(parts).substr(0, 900)), "this workbook is damaged");
  CHECK_SAYS(complaint(replaced(zipped(parts), "<v>2<", "<v>3<")), "xl/one.xml cannot be unpacked");
  CHECK_SAYS(complaint(zipped(parts, limits::workbook_bytes)), "passes the limit of 512 MiB");
  CHECK_SAYS(complaint(zipped({{"arr_0.npy", ""}})), "no .xlsx workbook");
  CHECK_SAYS(complaint(zipped(workbook("<row r='2000000'><c><v>1</v></c></row>"))), "more than 1048576");
  parts["xl/one.xml"].insert(0, "<!DOCTYPE a [<!ENTITY b 'c'>]>");
  CHECK_SAYS(complaint(zipped(parts)), "is not the XML of a workbook");
}

TEST_CASE("the zeros of formulas that await their calculation are no values") {
  const auto book = [](const std::string& rows, const std::string& flag = "1") {
    ZipParts parts = workbook(header + rows);
    parts["xl/workbook.xml"] =
        replaced(parts["xl/workbook.xml"], "</sheets>", "</sheets><calcPr fullCalcOnLoad='" + flag + "'/>");
    return zipped(parts);
  };
  const auto formula = [](const std::string& result) { return "<c><f>B4*2</f><v>" + result + "</v></c>"; };
  const std::string zeros = row("1", formula("0")) + row("2", formula("0"));
  CHECK_SAYS(complaint(book(zeros)), "data.csv:4: '=(formula, never calculated)' in column 'u' has no result");
  CHECK(column_of(book(zeros), "x") == Values{1, 2});
  CHECK(column_of(book(zeros, "0"), "u") == Values{0, 0});
  CHECK(column_of(book(row("0", formula("0")) + row("2", formula("4"))), "u") == Values{0, 4});
  const std::string only_formulas = "<row><c/>" + formula("0") + formula("0") + "</row>";
  CHECK_SAYS(complaint(book(row("1", "<c><v>2</v></c>") + only_formulas)), "data.csv:5: '=(formula");
  const std::string array = "<row><c/><c><f t='array' ref='B4:C4'>D4:E4</f><v>0</v></c><c><v>0</v></c></row>";
  CHECK_SAYS(refusal([&] { column_of(book(array), "u"); }), "never calculated");
}

TEST_CASE("a number in cells that are merged downwards stands in each of their rows") {
  const auto value = [](const std::string& u) { return "<row><c r='C1'><v>" + u + "</v></c></row>"; };
  const std::string units = "<row><c r='C4' t='str'><v>K</v></c></row>";
  ZipParts parts = workbook(header + units + row("0.25", "<c><v>1</v></c>") + value("2") + row("0.5", "") + value("4") +
                            row("1", "<c><v>5</v></c>") + row("2", ""));
  parts["xl/one.xml"] = replaced(parts["xl/one.xml"], "</sheetData>",
                                 "</sheetData><mergeCell ref='B7:B8'/><mergeCell ref='B3:B4'/><mergeCell ref='B5:B6'/>"
                                 "<mergeCell ref='C9:C1048576'/><mergeCell ref='Z5:Z9'/><mergeCell ref=''/>");
  CHECK(column_of(zipped(parts), "x") == Values{0.25, 0.25, 0.5, 0.5, 1, 2});
  const Values u = column_of(zipped(parts), "u");
  CHECK(u[2] != u[2]);
  CHECK(u.back() == 5);
}

TEST_CASE("a workbook is read however its writer names the parts and spells the texts") {
  const ZipParts plain = workbook(header + row("1", "<c><v>2</v></c><c t='s'/>"));
  ZipParts backslashes;
  ZipParts renamed;
  for (auto [name, content] : plain) {
    const bool is_book = name.find("workbook") != std::string::npos;
    renamed[is_book ? replaced(name, "workbook", "Book2") : name] =
        name == "_rels/.rels" ? replaced(content, "xl/workbook", "./xl/../xl\\book2") : content;
    std::string turned = name;
    std::ranges::replace(turned, '/', '\\');
    backslashes[turned] = content;
  }
  ZipParts escapes = plain;
  escapes["xl/strings.xml"] = "<sst><si><t>_x0078__x000D_\n[m]</t></si><si><t>u (_x005F_x000D_)</t></si></sst>";
  for (const ZipParts& parts : {plain, backslashes, renamed, escapes}) {
    CHECK(column_of(zipped(parts), "x") == Values{1});
    CHECK(column_of(zipped(parts), "u") == Values{2});
  }
  CHECK(parse_table(zipped(escapes), "a").headings[1] == "u (_x000D_)");
  ZipParts letter = plain;
  letter["xl/workbook.xml"] = "<w:document/>";
  CHECK_SAYS(complaint(zipped(letter)), "no .xlsx workbook");
}
