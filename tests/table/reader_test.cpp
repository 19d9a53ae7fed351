#include "pwnn/table.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>

using namespace pwnn;
using Values = std::vector<double>;

namespace {

Values column_of(const std::string& text, const std::string& name, const TableHints& hints = {}) {
  const Table table = parse_table(text, "data.csv", hints);
  return table.columns.at(table.find(name).value_or(table.columns.size()));
}

/// The message for reading `x` and `u` from the text.
std::string complaint(const std::string& text, const TableHints& hints = {}) {
  return test::refusal([&] {
    const Table table = parse_table(text, "data.csv", hints);
    (void)table.points({"x"});
    (void)table.find("u");
  });
}

std::string npy(const std::string& header, const std::string& data) {
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

std::string bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

} // namespace

TEST_CASE("one table is read alike however it was saved") {
  for (const std::string text : {
           "x,u\n0.5,-2\n1.25,3e2\n",
           "x;u\r\n0,5;-2\r\n1,25;3e2",
           "x\tu\n0,5\t-2\n1,25\t300\n",
           "x\t\tu\n0.5\t\t-2\n1.2500000\t300\n",
           "  x   u\n 0.5  -2\n 1.25  3D+2\n",
           "x u\n0,5 -2\n1,25 300\n",
           "x, u\n0.5, −2\n+1.25, 300 # checked\n",
           "\xEF\xBB\xBFx,u\n0.5,-2\n\n,\n1.25,300\n\n",
           "\"x\",\"u\"\n\"0,5\",\"-2\"\n\"1,25\",\"300\"\n",
           "Run 7, May 2024\nrate,100\n\nx,u\n0.5,-2\n1.25,300\nEnd of data\n",
           "sep=;\nTitle;;\n2024;;\nx;u;\n0,5;-2;\n1,25;300;\n",
           "# made by a script\n# x u\n0.5 -2\n# halfway\n1.25 300\n",
           "# Columns: u, x\n-2 0.5\n300 1.25\n",
           "x (m),u [\260C]\n0.5,-2\n1.25,300\n",
           "x / m;u in K\n0,5;-2\n1,25;300\n",
           "x,u\nm,1/s\n0.5,-2\n1.25,300\n",
           "U,X\n-2,0.5\n300,1.25\n",
           ",x,u\n0,0.5,-2\n1,1.25,300\n",
           "probe,x,u,note\nA 1,0.5,-2,\"two\nlines, \"\"quoted\"\"\"\nB 2,1.25,300\n",
           "when;x;u\n01.02.2024;0,5;-2\n02.02.2024;1,25;300\n",
           "x,u\n0.5,-2\nx,u\n1.25,300\n",
           "| x | u |\n|---|---|\n| 0.5 | -2 |\n| 1.25 | 300 |\n",
           "probe name  x  u\nA  0.5  -2\nB  1.25  300\n",
           "% Model: a.mph\n% Nodes: 2\n% X      u (m/s) @ Re=100\n0.5    -2\n1.25   300\n",
       }) {
    CAPTURE(text);
    CHECK(column_of(text, "x") == Values{0.5, 1.25});
    CHECK(column_of(text, "u") == Values{-2, 300});
  }
}

TEST_CASE("UTF-16 is decoded") {
  std::string text = "\xFF\xFE";
  for (const char c : std::string("x\tu\r\n1\t2,5\r\n")) {
    text += {c, '\0'};
  }
  CHECK(column_of(text, "u") == Values{2.5});
}

TEST_CASE("an empty cell is a value that was not measured") {
  const Table table = parse_table("title\nx,u,v\n0,,\n\n1,2,#N/A\n2,NaN,5\n3,4,6\n", "data.csv");
  CHECK(table.lines == std::vector{3, 5, 6, 7});
  CHECK(std::isnan(table.columns[1][0]));
  CHECK(table.columns[1][1] == 2);
  CHECK(std::isnan(table.columns[2][1]));
  CHECK(std::isnan(table.columns[1][2]));
  CHECK(table.find("v") == 2);
}

TEST_CASE("the file or the caller settles what a comma means") {
  CHECK(column_of("x\n0,5\n1,5\n", "x") == Values{0.5, 1.5});
  CHECK(column_of("x;u\n0,5;1,234\n", "u") == Values{1.234});
  CHECK(column_of("x;u\n1;1.234,5\n2;2.000\n", "u") == Values{1234.5, 2000});
  CHECK(column_of("x,u\n1,\"1,234.5\"\n2,\"2,000\"\n", "u") == Values{1234.5, 2000});
  CHECK(column_of("x;u\n1;12 345,5\n", "u") == Values{12345.5});
  CHECK(column_of("x,u\n1,1.234\n", "u") == Values{1.234});
  CHECK(column_of("x;u\n1;1,234\n", "u", {.decimal = ','}) == Values{1.234});
  CHECK(column_of("x;u\n1;1,234\n", "u", {.decimal = '.'}) == Values{1234});
}

TEST_CASE("what is wrong or ambiguous is refused with its line and cause") {
  const std::vector<std::array<std::string, 3>> cases = {
      {"x;u\n1;1,234\n", ":2", "'1,234' in column 'u' is ambiguous"},
      {"x;u\n0,5;1.234\n", ":2", "'1.234' in column 'u' is ambiguous"},
      {"x;u\n1;0,5\n2;0.7\n", ":3", "'0.7' in column 'u' mixes decimal marks with '0,5'"},
      {"x,u\n0,5,1,5\n", ":2", "this row has 4 cells, but the header on line 1 has 2; if numbers have commas"},
      {"x u v\n0 1 2\n1 2\n2 3 4\n", ":3", "write NaN"},
      {"x,u\n0,1\n1,2\n3", ":4", "this row has 1 cell"},
      {"x,u\n0,1O\n1,2\n2,3\n", ":2", "'1O' in column 'u' is not a number"},
      {"x,u\n0,1\n1,inf\n", ":3", "is not finite"},
      {"x,u\n0,1\n#DIV/0!,2\n", ":3", "is not a number"},
      {"probe,x,u\nA,0,1\nB,1,2\nTotal,1,3\n", ":4", "the row 'Total' looks like a summary"},
      {"x,u\n0,1\n,2\n", ":3", "the coordinate 'x' is empty"},
      {"x,u\n0,1\nu,x\n5,6\n", ":3", "stands between rows of numbers"},
      {"x,u,u\n0,1,2\n", "", "columns 2 and 3 both answer to 'u'"},
      {"a,u\n0,1\n", "", "there is no column 'x'; the columns are 'a', 'u'"},
      {"0,1\n2,3\n", "", "2 columns have no names"},
      {"x,u\n", "", "no rows of numbers"},
      {"PK\3\4", "", "save it as CSV"},
  };
  for (const auto& [text, line, cause] : cases) {
    const std::string message = complaint(text);
    CAPTURE(message);
    CHECK(message.starts_with("data.csv" + line + ":"));
    CHECK(message.find(cause) != std::string::npos);
  }
}

TEST_CASE("another letter case stands in only where nothing else claims it") {
  const Table table = parse_table("X1,T,TEMP\n1,2,3\n", "data.csv");
  CHECK(table.points({"x", "t"}).values == Values{1, 2});
  CHECK_FALSE(table.find("t", {"T"}));
  CHECK(parse_table("x,T,Time\n1,2,3\n", "data.csv").points({"x", "t"}).values == Values{1, 3});
  CHECK_THROWS_WITH_AS((void)table.find("Temp", {"temp"}), doctest::Contains("may mean 'Temp' or 'temp'"), InputError);
}

TEST_CASE("hints name the columns only where the file does not") {
  const TableHints hints{{"x", "u"}};
  CHECK(column_of("Measured\n1,2\n3,4\n", "u", hints) == Values{2, 4});
  CHECK(column_of("u,x\n1,2\n3,4\n", "u", hints) == Values{1, 3});
  CHECK(complaint("1,2,3\n", hints).find("no names") != std::string::npos);
}

TEST_CASE("COMSOL's columns for several times become rows") {
  const std::string text = "% Dimension: 1\n% x   T (K) @ t=0   T (K) @ t=0.5\n1   10   11\n2   20   21\n";
  CHECK(parse_table(text, "a.dat").points({"x", "t"}, {"T"}).values == Values{1, 0, 2, 0, 1, 0.5, 2, 0.5});
  CHECK(column_of(text, "T") == Values{10, 20, 11, 21});
}

TEST_CASE("NumPy files are read in either order, with or without names") {
  const TableHints hints{{"x", "u"}};
  const std::string data = bytes_of({1, 2, 3, 4});
  CHECK(column_of(npy("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2), }", data), "u", hints) ==
        Values{2, 4});
  CHECK(column_of(npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2), }", data), "u", hints) == Values{3, 4});
  CHECK(column_of(npy("{'descr': [('u', '>i2'), ('x', '|u1')], 'fortran_order': False, 'shape': (1,), }", "\xFF\xFE\3"),
                  "u") == Values{-2});
  CHECK(complaint(npy("{'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }", data)).find("cut short") !=
        std::string::npos);
  CHECK(complaint(npy("{'descr': '|O', 'fortran_order': False, 'shape': (4,), }", data)).find("the type '|O'") !=
        std::string::npos);
}
