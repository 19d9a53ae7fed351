#include "io/report/summary.hpp"
#include "report/fixtures.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::string tables(const std::vector<RunRecord>& runs, TableStyle style = TableStyle::Terminal) {
  RunResult result;
  result.runs = runs;
  return summary_tables(result, style);
}

} // namespace

TEST_CASE("seeds are summed up as mean and sample deviation") {
  std::vector<RunRecord> runs = {run_of("pinn", 0, 1e-3), run_of("pinn", 1, 2e-3), run_of("pinn", 2, 3e-3),
                                 run_of("deepritz", 0, 0)};
  runs[2].status = "not_converged";
  runs[3].status = "unsupported";
  runs[3].errors.clear();
  CHECK(tables(runs) ==
        "method    relative L2       maximum error     estimate  time (s)  status\n"
        "--------  ----------------  ----------------  --------  --------  ----------------------------\n"
        "pinn      2.00e-3 ± 1.0e-3  2.00e-2 ± 1.0e-2  -         2 ± 0     2 converged, 1 not_converged\n"
        "deepritz  -                 -                 -         -         unsupported\n");
  CHECK(mentions(tables(runs, TableStyle::Markdown), "| pinn     | 2.00e-3 ± 1.0e-3 |"));
  CHECK(mentions(tables(runs, TableStyle::Latex), R"(& $2.00\times10^{-3}$ $\pm$ $1.0\times10^{-3}$ &)"));
}

TEST_CASE("a seed without a finite error does not vanish from the mean unnoticed") {
  CHECK(mentions(tables({run_of("pinn", 0, 1e-3), run_of("pinn", 1, NAN)}), "1.00e-3 (1 of 2)"));
}

TEST_CASE("each field has a row, and inferred values a table") {
  RunRecord run = run_of("pinn", 0, 1e-3);
  run.errors["v"] = {5e-2, 7e-2};
  run.inferred["k"] = 1.234567;
  run.standard_errors["k"] = 0.0123;
  const std::string text = tables({run});
  CHECK(mentions(text, "\n        v      5.00e-2      7.00e-2\n"));
  CHECK(mentions(text, "pinn    k         1.23457  0.012\n"));
}

TEST_CASE("a quantity shows the digits that its error supports") {
  const auto row = [](double value, double error) {
    RunRecord run = run_of("pinn", 0, 1e-3);
    run.quantities = {{"q", value, error}};
    const std::string text = tables({run}, TableStyle::Markdown);
    std::string last = text.substr(text.rfind("| q "));
    std::erase(last, ' ');
    return last;
  };
  CHECK(row(5.579535, 2.5e-3) == "|q|5.580|2.5e-3|\n");
  CHECK(row(-0.0106189, 9e-6) == "|q|-0.010619|9.0e-6|\n");
  CHECK(row(123456, 300) == "|q|1.235e5|3.0e2|\n");
  CHECK(row(3.21e-9, 1e-6) == "|q|3e-9|1.0e-6|\n");
  CHECK(row(1.0 / 3, 0) == "|q|0.333333333333|0|\n");
  CHECK(row(1.0 / 3, NAN) == "|q|0.333|-|\n");
  CHECK(row(NAN, NAN) == "|q|-|-|\n");
}

TEST_CASE("quantities keep their order through result.json, and their names stay text") {
  RunResult result;
  result.runs = {run_of("pinn", 0, 1), run_of("pinn", 1, 1)};
  result.runs[0].quantities = {{"z", 1.0123, 1e-6}, {awkward_name, 2, NAN}};
  result.runs[1].quantities = {{"z", 1.0323, 3e-6}, {awkward_name, 2, NAN}};
  const std::string json = encode_result(result);
  CHECK(mentions(json, "\"quantities\": {\n        \"z\": 1.0123,"));
  const RunResult read = decode_result(json, "r");
  const std::string text = tables(read.runs);
  CHECK_SAYS(text, " 1.02 ± 0.014  2.0e-6\npinn    " + awkward_name);
  CHECK_FALSE(mentions(tables(read.runs, TableStyle::Html), "<script>"));
}

TEST_CASE("a sweep over two keys is also laid out as a grid") {
  std::vector<RunRecord> runs;
  for (int point = 0; point < 4; ++point) {
    RunRecord& run = runs.emplace_back(run_of("pinn", 0, point + 1));
    run.point = point;
    run.sweep = {{"network.activation", point < 2 ? "tanh" : "sine"},
                 {"method.pinn.points", point % 2 == 0 ? "10" : "20"}};
  }
  CHECK(mentions(tables(runs), "activation = tanh  1.0e0  2.0e0\nactivation = sine  3.0e0  4.0e0\n"));
}

TEST_CASE("names stay text in every style") {
  const std::vector<RunRecord> runs = {run_of(awkward_name + "\n\x1B[2J", 0, 1)};
  CHECK(mentions(tables(runs), awkward_name + "  [2J"));
  CHECK(mentions(tables(runs, TableStyle::Markdown), R"(\</script\> \& 'a,b' \| 50% \$x\_1\$ \\input)"));
  CHECK(mentions(tables(runs, TableStyle::Latex), R"(\& 'a,b' \textbar{} 50\% \$x\_1\$ \textbackslash{}input)"));
  CHECK(mentions(tables(runs, TableStyle::Html), "&lt;script&gt;document.title=&quot;run&quot;&lt;/script&gt; &amp;"));
}
