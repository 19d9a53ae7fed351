#include "algebra/kernels/vectors.hpp"
#include "solve/dense/integrator.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;

namespace {

/// u = a·x + b·y + c on [0, 2] × [0, 1], and a scalar k = exp(w). The parameters are a, b, c and w.
struct Plane {
  Problem problem{.domain = Domain({{0, 2}, {0, 1}}), .unknowns = {"u"}, .inferred_scalars = {{"k"}}};
  Frame frame = problem.domain.frame();
  Ansatz ansatz{frame,
                {{{coordinate(0, frame), coordinate(1, frame)}, 1, {{Layer::Type::Affine, 0, 1}}, 3}},
                1,
                {output(0)},
                {exp(weight(0))}};
  std::vector<double> parameters{3, 4, 5, std::log(2.0)};
  std::unique_ptr<Engine> engine = make_engine({}, ansatz);
  Expr u = field(0, frame);

  Quantities quantity(const std::vector<Functional>& terms, const Expr& value) {
    problem.quantities = {{"q", terms, value}};
    return {problem, domain_integrator(problem.domain, 100, Random(0))};
  }
  double value_of(const Functional& term) {
    return quantity({term}, column(0)).values(*engine, ansatz, parameters).at(0);
  }
};

using Type = Functional::Type;

} // namespace

TEST_CASE_FIXTURE(Plane, "each kind of term has its closed form") {
  CHECK(value_of({Type::Mean, u}) == doctest::Approx(10));
  CHECK(value_of({Type::Integral, u}) == doctest::Approx(20));
  CHECK(value_of({Type::At, u, {1, 0.25}}) == doctest::Approx(9));
  CHECK(value_of({Type::Integral, dn(u), {}, {2}}) == doctest::Approx(-8));
  CHECK(value_of({Type::Mean, dn(u), {}, {1, 3}}) == doctest::Approx(11.0 / 3));
}

TEST_CASE_FIXTURE(Plane, "the gradient of a quantity follows the chain rule through its terms and scalars") {
  const Quantities quantities =
      quantity({{Type::Mean, u * u}, {Type::Integral, scalar(0) * dn(u), {}, {0, 3}}, {Type::At, u, {1, 1}}},
               sqrt(column(0)) * column(1) / column(2) + scalar(0) * column(2));
  const std::vector<double> gradient = quantities.gradient(0, *engine, ansatz, parameters);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    std::vector<double> along(parameters.size());
    along[i] = 1;
    const auto at = [&](double shift) { return quantities.values(*engine, ansatz, plus(parameters, shift, along))[0]; };
    CHECK(gradient.at(i) == doctest::Approx((at(1e-5) - at(-1e-5)) / 2e-5).epsilon(1e-7));
  }
}

TEST_CASE_FIXTURE(Plane, "the size of a quantity lets nothing cancel") {
  const Quantities balance = quantity({{Type::Integral, dn(u), {}, {0, 1, 2, 3}}}, column(0) - scalar(0));
  CHECK(balance.values(*engine, ansatz, parameters).at(0) == doctest::Approx(-2));
  CHECK(balance.size(0, *engine, ansatz, parameters) == doctest::Approx(24));
}
