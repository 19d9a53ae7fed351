#include "engine/fixtures.hpp"
#include "pwnn/error.hpp"

using namespace pwnn;
using namespace pwnn::fixtures;

TEST_CASE("a wrong engine, device or thread count is named") {
  using doctest::Contains;
  const Ansatz ansatz = make_ansatz();
  CHECK_THROWS_WITH_AS(make_engine({.name = "simt"}, ansatz), Contains("engine 'simt'; did you mean 'simd'"),
                       InputError);
  CHECK_THROWS_WITH_AS(make_engine({.device = "tpu"}, ansatz), Contains("unknown device 'tpu'"), InputError);
  CHECK_THROWS_WITH_AS(make_engine({.threads = 0}, ansatz), Contains("at least one thread"), InputError);
}

TEST_CASE("each point is evaluated in its time window") {
  const Frame frame = {1, true};
  const Network line = make_network({coordinate(0, frame)}, {{Layer::Type::Affine, 0, 1}});
  const Ansatz ansatz = {frame, {line}, 0, {output(0)}};
  const Model model = {{}, {{1, ansatz, {2, 1}}, {2, ansatz, {-3, 0}}}};
  const Expr u = field(0, frame);
  const Points values = evaluate(model, {u, dx(u)}, {2, {1, 1.5, 2, 0.5, 3, 1, 4, 9}});
  CHECK(values.columns == 2);
  CHECK(values.values == Values{-3, -3, 5, 2, 7, 2, -12, -3});
  CHECK(evaluate(model, {u}, {2}).size() == 0);
}
