#include "pwnn/problem_builder.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;
using Type = Functional::Type;

namespace {

/// Its quantities start on line 17.
const std::string plate = R"([shapes]
plate = { box = [[0, 2], [0, 1]] }
hole = { center = [1, 0.5], radius = 0.2 }
[domain]
shape = "plate - hole"
[define]
hole = 3
[infer]
k = 1
[problem]
unknowns = ["u"]
equations = ["-k*laplace(u) = 1"]
[conditions]
hole = "u = 0"
boundary = "u = 1"
[quantities]
)";

DerivedQuantity quantity(const std::string& text) {
  return read(plate + "q = \"" + text + "\"").problem.quantities.at(0);
}

double measure_of(const Problem& problem, const Functional& term) {
  double measure = 0;
  for (const int part : term.parts) {
    measure += problem.domain.parts().at(part).measure;
  }
  return measure;
}

double measure_of(const std::string& parts) {
  const Problem problem = read(plate + "q = '''integral(u, " + parts + ")'''").problem;
  return measure_of(problem, problem.quantities.at(0).terms.at(0));
}

/// With that value for each term, and k = 2.
double value_of(const DerivedQuantity& quantity, const std::vector<double>& terms) {
  const auto known = [&](const Expr& leaf) {
    return leaf.op() == Op::Column ? Expr(terms.at(leaf.index())) : leaf.op() == Op::Scalar ? Expr(2) : leaf;
  };
  return substitute(quantity.value, known).constant().value_or(-1);
}

class WithQuantities : public ProblemPlugin {
public:
  void state(ProblemBuilder& problem) const override {
    const Expr u = problem.unknown("u");
    problem.equation(laplace(u), 1);
    problem.condition("boundary", u, 0);
    problem.quantity("far", {{Type::At, u, {7}}});
    problem.quantity("heat", {{Type::Integral, u}}, 2 * column(0));
  }
};

} // namespace

TEST_CASE("a quantity is any arithmetic of its terms and the inferred scalars") {
  const DerivedQuantity q = quantity("k*sqrt(mean(u^2))/at(dx(u), 0.5, 0.25) - integral(u*normal, hole)[1]");
  REQUIRE(q.terms.size() == 3); // The entry that is not picked costs nothing.
  CHECK((q.terms[0].type == Type::Mean && q.terms[0].parts.empty()));
  CHECK((q.terms[1].type == Type::At && q.terms[1].point == std::vector{0.5, 0.25}));
  CHECK(q.terms[2].type == Type::Integral);
  CHECK(q.terms[2].integrand.id() == (field(0) * column(1)).id());
  CHECK(value_of(q, {9, 4, 1}) == 0.5);
}

TEST_CASE("parts are named as under [conditions]") {
  const double circle = 0.4 * 3.14159265358979;
  CHECK(measure_of("hole") == doctest::Approx(circle));
  CHECK(measure_of("plate") == 6);
  CHECK(measure_of("boundary") == doctest::Approx(6 + circle));
  CHECK(measure_of("x_min") == 1);
  CHECK(measure_of(" plate.y_min , 'x_max',") == 3);
  CHECK(measure_of("[\"x_min\", plate.x_min, ‘y_max’]") == 3);
  CHECK(quantity("hole*mean(max(u, hole), hole)").terms.at(0).integrand.id() == max(field(0), 3).id());
  const Recipe mesh = Recipe::load(PWNN_SOURCE_DIR "/examples/mesh.toml", {{"quantities.q=mean(T, 'bracket.tip')"}});
  const Problem bracket = mesh.variant(0, shipped()).problem;
  REQUIRE(bracket.quantities.at(0).terms.at(0).parts.size() == 1);
  CHECK(bracket.domain.parts()[bracket.quantities[0].terms[0].parts[0]].names.front() == "bracket.tip");
}

TEST_CASE("quantities keep their order, and may use those above them") {
  const Problem problem = read(plate + "z = 'mean(u)'\nn = 4\n'a b' = 'at(n*u, 0, 0)/z + z^2'").problem;
  REQUIRE(problem.quantities.size() == 3);
  CHECK((problem.quantities[0].name == "z" && problem.quantities[2].name == "a b"));
  CHECK(problem.quantities[2].terms.size() == 2);
  CHECK(value_of(problem.quantities[2], {6, 3}) == 11);
  CHECK_SAYS(explain(problem, {}), "Quantities\n  z = mean(u)\n  n = 4\n  a b = at(4*u, 0, 0)/mean(u) + ");
  CHECK_SAYS(explain(read(plate + "q = 'mean(u, hole, x_min)'").problem, {}), "q = mean(u, plate.x_min, hole)\n");
}

TEST_CASE("a misuse of a quantity is refused where it stands") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"integral(u, hloe)", "18: no part of the boundary is called 'hloe'; did you mean 'hole'?"},
      {"integral(u, 'hole)", "18: this quote is not closed"},
      {"integral(u, 'hole' plate)", "25: expected ',' or ')' after 'hole'"},
      {"integral(u, [])", "18: a vector has 1 to 100 entries"},
      {"integral(u, hole", "22: expected ')', but the expression ends"},
      {"mean()", "6: mean takes an expression"},
      {"u + mean(u)", "6: in the quantity 'q', fields and space coordinates must stand inside"},
      {"x*mean(u)", "6: in the quantity 'q', fields and space coordinates must stand inside"},
      {"mean(grad(u))", "6: a quantity is one number, but 'q' is a vector of 2"},
      {"at(u, 1, 0.5)", "6: the point x = 1, y = 0.5 lies outside the domain"},
      {"at(u, 1)", "6: a point here is written at(u, x, y)"},
      {"at(u, x, 0)", "6: the point in at(e, ...) must be given by finite numbers"},
      {"1 + mean(u - mean(u))", "10: mean, integral and at cannot stand inside one another"},
      {"integral(dn(u))", "6: the quantity 'q' uses dn or the normal inside the domain"},
      {"at(dn(u), 0, 0.5)", "6: the quantity 'q' uses dn or the normal at a point"},
      {"nx*mean(u, hole)", "6: dn and the normal must stand inside"},
      {"dx(mean(u))", "6: mean, integral and at have no derivatives"},
      {"mean(dx(laplace(laplace(u))))", "11: this is a derivative of order 5"},
      {"2*q", "8: 'q' cannot use itself"},
      {"later", "6: 'q' cannot use 'later': a quantity can use only those above it"}};
  for (const auto& [text, message] : cases) {
    const std::string said = fault(std::string(plate).append("q = \"").append(text).append("\"\nlater = 1"));
    CHECK_SAYS(said, "r.toml:17:" + message);
  }
  CHECK(fault(plate + "k = '2*k'") == "accepted");
  CHECK_SAYS(fault(plate + "k = '2*k'\nq = 'k'"), "18:6: 'k' is a quantity, and has another meaning too");
  CHECK(read(rod, {"problem.constraints=mean(u, x_max) = 0"}).problem.constraints.at(0).terms.at(0).parts ==
        std::vector{1});
  CHECK_SAYS(fault(rod, {"domain.box=[[0, 1], [0, 1]]", "domain.periodic=x", "quantities.q=mean(u, x_min)"}),
             "'x_min' is no part of the boundary: the domain is periodic in x");
}

TEST_CASE("quantities count towards the fingerprint only where there are some") {
  CHECK(read(rod + "[quantities]").fingerprint == "4cb27dac9c280507");
  CHECK(read(plate + "q = 'mean(u, x_min)'").fingerprint != read(plate + "q = 'mean(u, x_max)'").fingerprint);
}

TEST_CASE("a plugin's quantities are defaults, and are checked like a recipe's") {
  ProblemBuilder builder(Domain({{0, 1}}));
  builder.use(WithQuantities());
  const auto built = [&] { return refusal([&] { static_cast<void>(builder.build()); }); };
  CHECK(built() == "the point x = 7 lies outside the domain");
  builder.quantity("far", {{Type::Mean, dn(field(0, {1})), {}, {1}}});
  const Problem problem = builder.build();
  REQUIRE(problem.quantities.size() == 2);
  CHECK(value_of(problem.quantities[0], {4}) == 8);
  CHECK(problem.quantities[1].terms.at(0).parts == std::vector{1});
  CHECK(refusal([&] { builder.quantity("far", {}, 1); }) == "the quantity 'far' is stated twice");
  builder.quantity("heat", {{Type::Mean, field(0)}}, column(1));
  CHECK(built() == "the quantity 'heat' uses column(1), but has 1 term");
}
