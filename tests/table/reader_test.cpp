#include "table/tables.hpp"

#include <algorithm>
#include <array>
#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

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
           "probe,x,u\n#1,0.5,-2\n#2,1.25,300\n",
           "probe,x,u\nref,0.5,-2\n#1 failed\n#2,1.25,300\n",
           "probe x u\n#A 0.5 -2\n#B 1.25 300\n",
           "x,u,statistic\n0.5,-2,mean\n1.25,300,mean\n",
           "x,u,remark\n0.5,-2,mean of two\n1.25,300,max\n",
           "x（m）,u［K］\n0.5,-2\n1.25,300\n",
           "x (m),u (\x81\x8E)\n0.5,-2\n1.25,300\n",
           "\"x\" \"u\"\n\"1\" 0.5 -2\n\"2\" 1.25 300\n",
           "\"x\",\"u\"\n\"first\",0.5,-2\n\"second\",1.25,300\n",
           "     x   u\n1 0.50  -2\n2 1.25 300\n",
           "\"\",\"x..m.\",\"u..K.\"\n\"1\",0.5,-2\n\"2\",1.25,300\n",
           "% x (m)    u (K), Point: 2 v (K), Point: 3\n0.5  -2  7\n1.25  300  8\n",
           "x,u\n０．５,－２\n1.25,300\n",
           "% Table: 1\n% x (m)    Mean heat flux (W/m^2) u (K), Point: 2\n0.5  7  -2\n1.25  8  300\n",
       }) {
    CAPTURE(text);
    CHECK(column_of(text, "x") == Values{0.5, 1.25});
    CHECK(column_of(text, "u") == Values{-2, 300});
  }
}

TEST_CASE("Tecplot and LabVIEW files give their rows, from all zones and segments") {
  const std::string zone = "ZONE T=\"a b\"\n I=2, J=1, DATAPACKING=BLOCK\n DT=(SINGLE SINGLE)\n";
  const std::string segment = "\nChannels\t1\t\nDelta_X\t1.0\t\n***End_of_Header***\t\t\nx\tu\tComment\n";
  const std::string labview = "LabVIEW Measurement\t\nTime\t10:00:00\n***End_of_Header***\t\n";
  for (const std::string& text : std::vector<std::string>{
           "TITLE = \"a\"\nVARIABLES = \"x (m)\", \"u\"\nZONE I=2, F=POINT\n0.5 -2\n1.25 300\n",
           "VARIABLES = \"x\"\n\"u\"\n" + zone + "0.5 1.25 -2\n300\n",
           "variables=x,u\nzone\n0.5,-2\nzone\n1.25,300\n",
           "VARIABLES = x u\nZONE N=2, E=1, F=FEPOINT, ET=LINESEG\n0.5 -2\n1.25 300\n1 2\n",
           labview + segment + "0.5\t-2\n" + segment + "1.25\t300\tgood\n",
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
      {"x,u\nO.5,l.5\n1,2\n2,3\n", ":2", "'O.5' in column 'x' is not a number"},
      {"x,u\n1,2\n2,3\nO.5,l.5\n", ":4", "'O.5' in column 'x' is not a number"},
      {"x,u\ninf,inf\n1,2\n", ":2", "is not finite"},
      {"x,u\n0,01.02.2024\n", ":2", "holds dates or clock times, which are no values of 'u'"},
      {"x,u (a),u (b)\n0,1,2\n", "", "by its whole heading, such as 'u (a)'"},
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

TEST_CASE("COMSOL's cases may be numbered, have units, and follow headings that fill their columns") {
  for (const std::string header : {"x   T (K) @ 1: t=5, k=2   T (K) @ 2: t=7, k=2", "x   T (K) @ t=5 s   T (K) @ t=7 s",
                                   "x   T in wall (K) @ t=5 s T in wall (K) @ t=7 s"}) {
    CAPTURE(header);
    const std::string text = "% Nodes: 2\n% " + header + "\n1   10   11\n2   20   21\n";
    CHECK(column_of(text, "t") == Values{5, 5, 7, 7});
    CHECK(column_of(text, "T") == Values{10, 20, 11, 21});
  }
}

TEST_CASE("Tecplot's zones give the time, and must be as large as they say") {
  const std::string text = "VARIABLES = x u\nZONE I=1 SOLUTIONTIME=2\n0 1\nZONE I=1 SOLUTIONTIME=3\n0 4\n";
  CHECK(column_of(text, "t") == Values{2, 3});
  CHECK_SAYS(complaint(text + "1 5\n"), "data.csv:4: this zone has 4 values, but its size asks for 2");
  CHECK_SAYS(complaint("VARIABLES = x u\nZONE I=3\n0 1 2\n3 4 5\n"), "data.csv:3: this row has 3 cells");
}

TEST_CASE("a NumPy header is a Python literal in Latin-1, and fields that are no numbers do no harm") {
  const auto array = [](const std::string& fields, const std::string& data) {
    return npy("{'descr': [" + fields + "], 'fortran_order': False, 'shape': (2,), }", data);
  };
  const std::string data = bytes_of({1, 2, 3, 4, 5, 6});
  CHECK(column_of(array("('temp\xE9rature', '<f8'), ('', '|V16')", data), "température") == Values{1, 4});
  CHECK(column_of(array(R"(('', '|V8'), ("u'", '<f8'), ('a\'"', '<f8'))", data), "u'") == Values{2, 5});
  CHECK(column_of(array("('v', '<f8', (2,)), (('Title', 'u'), '<f8')", data), "u") == Values{3, 6});
  CHECK(column_of(array("('v', [('a', '<f8'), ('b', '<f8')]), ('u', '<f8')", data), "u") == Values{3, 6});
  CHECK_SAYS(complaint(array("('x', '<f8'), ('u', '<c16')", data)), "column 'u' holds the type '<c16'");
  const std::array<std::int64_t, 2> ticks = {1'772'532'005'000, 1'772'532'007'500};
  const std::string stamps(reinterpret_cast<const char*>(ticks.data()), sizeof ticks);
  CHECK(column_of(array("('t', '<M8[ms]')", stamps), "t") == Values{0, 2.5});
  CHECK(column_of(array("('t', '<M8[ms]')", stamps), "t", {.start = "2026-03-03 10:00"}) == Values{5, 7.5});
  const std::string turned = npy("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }", data);
  const TableHints hints{.columns = {"x", "u"}, .insists_on_columns = true};
  CHECK(column_of(turned, "u", hints) == Values{4, 5, 6});
  CHECK_SAYS(warnings_of(turned, hints), "a row for each name in `columns`");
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

TEST_CASE("empty channels keep their columns, although their names have numbers and spaces") {
  const std::string rows = "x\tv\tUntitled 1\tUntitled 2\tu\tComment\n0.0\t1.0\t\t\t0.5\n1.0\t0.3\t\t\t0.6\n";
  const std::string labview = "LabVIEW Measurement\nSeparator\tTab\n***End_of_Header*** \n" + rows;
  std::string commas = replaced(labview, "Tab", "Comma");
  std::ranges::replace(commas, '\t', ',');
  for (const std::string& text : {labview, commas, rows, replaced(rows, "\tComment", "")}) {
    CAPTURE(text);
    CHECK(column_of(text, "u") == Values{0.5, 0.6});
  }
}

TEST_CASE("a column has the unit of its heading, of the row below that, or of COMSOL's header") {
  using Units = std::vector<std::string>;
  const auto units = [](const std::string& text) { return parse_table(text, "a").units; };
  CHECK(units("x (mm);y [cm];t / min;z in ft;u\n1;2;3;4;5\n") == Units{"mm", "cm", "min", "ft", ""});
  CHECK(units("x,u\n[mm],-\n1,2\n") == Units{"mm", ""});
  CHECK(parse_table("x,T\nmm,K\n1,2\n", "a", {.expected = {"k", "T"}}).units == Units{"mm", "K"});
  CHECK(units("% Length unit:  mm\n% x   u (K) @ t=1\n1   2\n") == Units{"mm", "K", ""});
  CHECK(units("% Length unit,µm\n% X,u\n1,2\n") == Units{"µm", ""});
}

TEST_CASE("a table in a format that is not read is named, with the way to convert it") {
  const std::string zeros(9, '\0');
  CHECK_SAYS(complaint("MATLAB 5.0 MAT-file, Platform: posix" + zeros), "this is a MAT file; load it in MATLAB");
  CHECK_SAYS(complaint("CDF\1" + zeros), "a NetCDF file; convert it in Python with: xarray.open_dataset(\"data.csv\")");
  CHECK_SAYS(complaint("\x89HDF\r\n" + zeros), "this is an HDF5 file");
  CHECK_SAYS(refusal([&] { parse_table("\x89HDF\r\n" + zeros, "a.NC"); }), "this is a NetCDF file");
  CHECK_SAYS(complaint("<?xml version=\"1.0\"?>\n<VTKFile>\n1 2\n3 4\n"), "this is a VTK file");
  CHECK(column_of("PAR1,CDF\n1,2\n", "CDF") == Values{2});
}
