#include "table/tables.hpp"

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("every line is accounted for") {
  const Table table = parse_table("Bench test\n# by me\nx,u\nm,K\n0,1\n\n1,3\nNaN,NaN\nx,u\n2,2\nThe end\n\n", "a.csv");
  CHECK(table.account ==
        "a.csv: 3 rows in lines 5, 7, 10; the header in lines 3, 9; units or a rule in line 4; titles and "
        "notes in line 1; comments in line 2; nothing in lines 6, 12; closing text in line 11; rows "
        "without any value in line 8");
  CHECK(table.warnings.empty());
}

TEST_CASE("summaries are left out with a warning") {
  const std::string rows = "probe;x;u\nA;0;1\nB;1;2\nC;3;7\nD;4;7\nE;7;9\n";
  for (const std::string summary : {"Total;1;3", "Avg;1;3\nStd. Dev.;2;2", "Mittelwert;1;3", "Среднее;1;3", ";Mean:;3",
                                    "Min;0;1\nMax;7;9", "Average of A;1;3", "Sum;26", "Mean;1;3\nSE;1;1\nn;5;5"}) {
    CAPTURE(summary);
    CHECK(column_of(rows + summary, "u") == Values{1, 2, 7, 7, 9});
    CHECK_SAYS(warnings_of(rows + summary), "data.csv:7: left out: summaries of other rows");
  }
  CHECK_SAYS(warnings_of(rows + "Keskiarvo;3;5,2"), "data.csv:7: this row holds the means of those above it");
  CHECK(warnings_of(rows + "F;3;5").empty());
  CHECK(column_of("probe,x,u\nmax,0,1\nmin,1,2\nmax,0,3\nmin,1,4\n", "u") == Values{1, 2, 3, 4});
}

TEST_CASE("what may have been meant as a row is left out with a warning") {
  for (const std::string comment : {"#1,2", "# 1,2", "%1,2"}) {
    CHECK(column_of("x,u\n0,1\n" + comment + "\n2,3\n", "u") == Values{1, 3});
    CHECK_SAYS(warnings_of("x,u\n0,1\n" + comment + "\n2,3\n"), "data.csv:3: left out: comments that look like rows");
  }
  CHECK_SAYS(warnings_of("id,x,u\nA,0,1\n#B,1,2\n"), "data.csv:3: left out: comments that look like rows");
  CHECK_SAYS(warnings_of("x,u\nerror,error\n0,1\n"), "data.csv:2: left out: words below the header");
  CHECK_SAYS(warnings_of("a,b,c\n1,2,3\n\nx,u\n0,1\n1,2\n"), "data.csv:2: left out: numbers above the table");
  CHECK_SAYS(warnings_of("x,u\n0,1\n1,#DIV/0!\n2,--\n"), "counts as not measured in line 3");
}

TEST_CASE("a caller that needs every row gets no shifted ones") {
  const TableHints hints{.columns = {"x", "u"}, .needs_every_row = true};
  for (const std::string bad : {"#DIV/0!,#DIV/0!", "NaN,NaN", "inf,inf", "O.02,O.5", "err,err"}) {
    CHECK_SAYS(complaint("x,u\n" + bad + "\n1,2\n3,4\n", hints), "data.csv:2: ");
    CHECK_SAYS(complaint("x,u\n1,2\n" + bad + "\n3,4\n", hints), "data.csv:3: ");
    CHECK_SAYS(complaint("x\n" + bad.substr(0, bad.find(',')) + "\n1\n3\n", hints), "data.csv:2: ");
  }
  CHECK(column_of("x,u\nmm,W/(m K)\n1,2\n", "u", hints) == Values{2});
  CHECK(column_of("0,1\n5,2\n", "u", hints) == Values{1, 2});
}

TEST_CASE("`columns` holds under a title and under the numbers that pandas writes") {
  TableHints hints{.columns = {"x", "t", "u"}, .insists_on_columns = true};
  const std::string rows = "0.5 5 7\n0.6 6 8\n";
  for (const std::string title : {"", "# rod bench test\n", "Bench test on rod\n", "Bench test 3\n", "0 1 2\n",
                                  "V1 V2 V3\n", "x t value\n", "VARIABLES = a b c\n"}) {
    CAPTURE(title);
    CHECK(column_of(title + rows, "u", hints) == Values{7, 8});
  }
  CHECK(column_of("u t x\n" + rows, "u", hints) == Values{0.5, 0.6});
  CHECK(column_of(",0,1,2\n0,0.5,5,7\n1,0.6,6,8\n", "u", hints) == Values{7, 8});
  CHECK_SAYS(warnings_of("0 1 2\n" + rows, hints), "set header = 0");
  hints.header = 0;
  CHECK(column_of("0 1 2\n" + rows, "u", hints) == Values{2, 7, 8});
  hints.header = 2;
  CHECK(column_of("1 2 3\n4 5 6\n" + rows, "u", hints) == Values{7, 8});
  // With two columns, an even first one shows that 0,1 is a row.
  CHECK(column_of("0,1\n0.5,1.6\n1,2.7\n", "u", {.columns = {"x", "u"}}) == Values{1, 1.6, 2.7});
  CHECK(column_of("0,1\n0.0,1.6\n0.5,2.7\n", "u", {.columns = {"x", "u"}}) == Values{1.6, 2.7});
}
