#include "base/files.hpp"
#include "base/wording.hpp"
#include "recipe/recipes.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

using Values = std::vector<double>;

/// The rod over time, with a table in a.csv.
Variant with_table(const std::string& text, const std::string& assignment, const std::string& source = "1") {
  const ScratchFolder folder;
  write_file(folder / "a.csv", text);
  return read(rod,
              {"domain.time=[0, 10]", "conditions.initial=u = 0", "problem.equations=dt(u) = laplace(u) + " + source,
               assignment},
              folder / "r.toml");
}

Variant with_data(const std::string& text, const std::string& keys) {
  return with_table(text, "data=[{file='a.csv'" + keys + "}]");
}

Variant with_source(const std::string& text, const std::string& keys = "") {
  return with_table(text, "define.q={file='a.csv'" + keys + "}", "q");
}

double source_at(const Variant& variant, const Values& point) {
  return -value_at(variant.problem, variant.problem.equations.at(0).residual, {"0"}, point);
}

} // namespace

TEST_CASE("a coefficient's table takes `time` for t, and tells what it leaves out or guesses") {
  CHECK(source_at(with_source("time,x,q\n0,0,0\n0,1,1\n10,0,20\n10,1,21\n"), {0.5, 5}) == doctest::Approx(10.5));
  CHECK(source_at(with_source("Time (s),power (W)\n0,0\n10,4\n"), {0.5, 5}) == doctest::Approx(2));
  CHECK_SAYS(joined(with_source("T (K),q\n0,0\n10,4\n").warnings), "the column 'T (K)' is taken for the time t");
  CHECK_FALSE(mentions(joined(with_source("T,q\n0,0\n10,4\n", ", rename={t='T'}").warnings), "a.csv"));
  CHECK_SAYS(joined(with_source("Zeit,x,q\n0,0,0\n10,1,4\n").warnings), "of x alone, although 'Zeit' varies too");
  CHECK_FALSE(mentions(joined(with_source("Zeit,x,q\n0,0,0\n10,1,4\n", ", arguments=['x']").warnings), "a.csv"));
  CHECK_SAYS(refusal([] { with_source("x,power\n0,0\n0.5,1O\n1,4\n"); }), "a.csv:3: '1O'");
  CHECK(source_at(with_source("x,q (a),q (b)\n0,1,2\n1,1,2\n", ", column='q (b)'"), {0.5, 5}) == doctest::Approx(2));
}

TEST_CASE("`rename` takes a heading as it stands, and finds the header above a row of units") {
  const auto values = [](const std::string& text, const std::string& renames) {
    return with_data(text, ", rename={" + renames + "}").problem.data.at(0).values;
  };
  CHECK(values("x,t,Temp (inner),Temp (outer)\n0,1,2,3\n", "u='Temp (outer)'") == Values{3});
  CHECK(values("x,t,u (inner),u (outer)\n0,1,2,3\n", "u='u (inner)'") == Values{2});
  CHECK(values("Ort;Zeit;Wert\nm;s;°C\n0,5;1;2\n", "x='Ort', t='Zeit', u='Wert'") == Values{2});
  CHECK(
      with_data("x,t,\xD2\xE5\xEC\xEF\n0,1,2\n", ", encoding='CP1251', rename={u='Темп'}").problem.data.at(0).values ==
      Values{2});
}

TEST_CASE("the recipe places probes that have a column each") {
  const std::string text = "time,TC1,TC2 (K)\n10:00:00,1,2\n10:00:05,3,\n";
  const Variant variant = with_data(text, ", probes={TC1={x=0.25}, 'TC2 (K)'={x='3/4'}}");
  CHECK(variant.problem.data.at(0).points.values == Values{0.25, 0, 0.25, 5, 0.75, 0});
  CHECK(variant.problem.data.at(0).values == Values{1, 3, 2});
  CHECK(variant.warnings.empty());
  CHECK_SAYS(joined(variant.accounts), "column 'u' has no value in line 3");
  CHECK(with_data(text, ", rename={u='TC1'}, at={x=0.5}").problem.data.at(0).points.values == Values{0.5, 0, 0.5, 5});
  const auto fault_of = [&](const std::string& keys) { return refusal([&] { with_data(text, keys); }); };
  CHECK_SAYS(fault_of(", rename={u='TC1'}"), "give each column its position with probes =");
  CHECK_SAYS(fault_of(", probes={TC3={x=0}}"), "has no column 'TC3'");
  CHECK_SAYS(fault_of(", probes={TC1={y=0}}"), "unknown key 'y' in the probe 'TC1'");
  CHECK_SAYS(fault_of(", probes={TC1={x=0}, TC2={}}"), "must have the same coordinates");
  CHECK_SAYS(fault_of(", probes={TC1={x=0, field='v'}}"), "say which of u the probe 'TC1' measures");
  CHECK_SAYS(fault_of(", at={t=1}"), "'t' is given twice");
}

TEST_CASE("a row without a value needs no coordinates") {
  const std::string series = "t1,a,t2,b\n0,1,0,2\n5,3,4,6\n10,5,,\n";
  const Variant shorter = with_data(series, ", rename={t='t2', u='b'}, at={x=0.5}");
  CHECK(shorter.problem.data.at(0).points.values == Values{0.5, 0, 0.5, 4});
  CHECK_SAYS(joined(shorter.accounts), "column 'u' has no value in line 4");
  CHECK(with_data(series, ", rename={t='t2'}, probes={b={x=0}}").problem.data.at(0).values == Values{2, 6});
  CHECK(source_at(with_source(series, ", rename={t='t2', q='b'}"), {0.5, 2}) == doctest::Approx(4));
  const std::string notes =
      "x,t,u,,,,\nm,s,K,,,,\n0,1,2,,,,\n,,,door opened,,,\n1,2,3,,,,\n1,3,4,,,,\n,,,,,density,7800\n";
  CHECK(with_data(notes, "").problem.data.at(0).values == Values{2, 3, 4});
  CHECK_SAYS(refusal([&] { with_data(series, ", rename={t='t2', u='a'}, at={x=0.5}"); }),
             "a.csv:4: the coordinate 't' is empty");
}

TEST_CASE("a table in other units than the domain gets a warning, and `scale` converts it") {
  const std::string comsol = "% Length unit: mm\n% x  q (kW)\n0  0\n1000  16\n";
  CHECK_SAYS(joined(with_source(comsol).warnings),
             "x runs from 0 to 1000 in the unit 'mm', but the domain from 0 to 1; "
             "if the domain is in metres, write scale = { x = 0.001 }");
  const Variant scaled = with_source(comsol, ", scale={x=1e-3, q='10^3'}");
  CHECK(source_at(scaled, {0.5, 5}) == doctest::Approx(8000));
  CHECK_FALSE(mentions(joined(scaled.warnings), "a.csv"));
  CHECK_FALSE(mentions(joined(with_source(comsol, ", scale={x=1}").warnings), "a.csv"));
  CHECK_FALSE(mentions(joined(with_source("x (mm),q\n0,0\n1.5,1\n").warnings), "a.csv"));
  CHECK_SAYS(joined(with_source("x,q\n0,0\n100,1\n").warnings), "if their units differ, write scale = { x = FACTOR }");
  CHECK_SAYS(joined(with_source("x (ft),q\n0,0\n3.3,1\n").warnings), "scale = { x = 0.3048 }");

  const std::string minutes = "x,time (min),u\n0,0,1\n0,0.15,2\n";
  CHECK_SAYS(joined(with_data(minutes, "").warnings), "if the domain is in seconds, write scale = { t = 60 }");
  CHECK(with_data(minutes, ", scale={t=60}").problem.data.at(0).points.values == Values{0, 0, 0, 9});
  CHECK_SAYS(refusal([] { with_data("x [mm],t,u\n20,0,1\n", ""); }), "scale = { x = 0.001 }");
  const auto fault_of = [&](const std::string& keys) { return refusal([&] { with_data(minutes, keys); }); };
  CHECK_SAYS(fault_of(", scale={y=2}"), "has no column 'y'");
  CHECK_SAYS(fault_of(", scale={x=0}"), "must not be 0");
  CHECK_SAYS(fault_of(", scale={t=60, time=60}"), "has named already");
  CHECK_SAYS(fault_of(", scale=2"), "a table of factors");
}
