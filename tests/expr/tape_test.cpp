#include "expr/random_expression.hpp"
#include "model/expr/serial.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;
using doctest::Approx;

TEST_CASE("many outputs at many points agree with folding each alone") {
  Random random(1);
  Vector outputs = {coordinate(1), 2.5};
  for (int i = 0; i < 12; ++i) { // Later outputs use earlier ones.
    Vector leaves = plane_axes();
    leaves.push_back(outputs.back());
    outputs.push_back(random_expression(leaves, 3, random));
  }
  outputs.push_back(outputs[5]);
  Points points{3, std::vector<double>(3 * 1301)};
  for (double& value : points.values) {
    value = random.uniform(-1, 1);
  }
  const Points values = evaluate(outputs, points, 3);
  for (const std::size_t point : {0, 255, 256, 1023, 1024, 1300}) {
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      const Expr folded = substitute(outputs[j], [&](const Expr& leaf) -> std::optional<Expr> {
        return leaf.op() == Op::Coordinate ? Expr(points[point][leaf.index()]) : leaf;
      });
      CHECK(values[point][j] == Approx(folded.constant().value()).epsilon(1e-12));
    }
  }
}

TEST_CASE("powers turned into products keep their values") {
  for (int halves = -40; halves <= 40; ++halves) {
    const double exponent = halves / 2.0;
    const double base = halves % 2 == 0 ? -1.3 : 1.3;
    CHECK(value_at(pow(coordinate(0), exponent), {base}) / std::pow(base, exponent) == Approx(1).epsilon(1e-14));
  }
}

TEST_CASE("a tape takes expanded leaves and reuses its scratch") {
  const Tape tape({dx(field(0, plane) * frozen(weight(0))) + field(0)});
  REQUIRE(tape.inputs().size() == 3);
  CHECK(tape.inputs()[0].derivative() == Derivative{0});
  CHECK(tape.inputs()[1].op() == Op::Weight);
  const std::array<double, 3> in = {2, 3, 4};
  double out = 0;
  std::vector<double> scratch(tape.scratch_size(1));
  tape.run(std::array{in.data(), &in[1], &in[2]}, std::array{&out}, 1, scratch);
  CHECK(out == 10);

  Expr chain = coordinate(0);
  for (int i = 0; i < 500; ++i) {
    chain = sin(chain) + 1;
  }
  CHECK(Tape({chain}).scratch_size(100) == 200);
  CHECK_THROWS_WITH(value_at(field(0), {}), "the points give no value for field 0");
}

TEST_CASE("saved expressions come back as the same nodes") {
  Random random(2);
  const Vector leaves = {coordinate(2),     column(1),         scalar(0),    weight(4),
                         output(2, {0, 1}), field(1, {}, {2}), dx(field(0)), frozen(coordinate(0))};
  for (int trial = 0; trial < 200; ++trial) {
    const Expr e = random_expression(leaves, 4, random);
    const Vector saved = {e, expand(diff(e, 0)), e, 1e-310};
    FunctionList functions;
    const Vector loaded = read_expressions(write_expressions(saved, functions), plane, functions);
    REQUIRE(loaded.size() == saved.size());
    for (std::size_t i = 0; i < saved.size(); ++i) {
      CHECK(loaded[i].id() == saved[i].id());
      CHECK(loaded[i].frame().space == 2);
    }
  }
}

TEST_CASE("malformed saved expressions are refused") {
  const auto message = [](const std::string& body) {
    return refusal([&] { read_expressions("expressions 1\n" + body, plane, {}); });
  };
  CHECK(message("coordinate 0\nsin 0\nroots 1\n") == "accepted");
  CHECK(message("coordinate 3\nroots 0\n") == "line 2 of the saved expressions: there is no axis 3");
  CHECK(message("sin 0\nroots 0\n").ends_with("there is no earlier node 0"));
  CHECK(message("constant 1\nadd 0\nroots 1\n").ends_with("the number of arguments is wrong"));
  CHECK(message("gamma 1\nroots 0\n").ends_with("the operation is unknown"));
  CHECK(message("constant 1x\nroots 0\n").ends_with("a number is missing or malformed"));
  CHECK(message("weight -1\nroots 0\n").ends_with("a number is missing or malformed"));
  CHECK(message("output 0 0 0 0 0 0\nroots 0\n").ends_with("the line is too long"));
  CHECK(message("constant 1\nexternal 0 0\nroots 1\n").ends_with("there is no function 0"));
  CHECK(message("constant 1\n") == "the saved expressions are cut short");
}
