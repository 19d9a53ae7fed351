#include "cases.hpp"

#include "engine/fixtures.hpp"

#include <algorithm>
#include <numbers>

namespace pwnn::test {
namespace {

using Type = Layer::Type;

/// A case with random parameters, points and weights.
struct Draft : Case {
  Random random{42};

  Draft(std::string title, Ansatz given) : Case{std::move(title), std::move(given)} {
    parameters = random_numbers(ansatz.parameter_count(), random, 0.5);
  }

  /// Points get as many columns as a normal has.
  Block& add(const Form& form, std::size_t groups) {
    Block& block = blocks.emplace_back(Block{std::make_shared<Form>(form), {}, random_numbers(groups, random)});
    const int columns = ansatz.frame.axes() + ansatz.frame.space;
    for (const NodeSet& set : form.sets) {
      block.points.push_back({columns, random_numbers(groups * set.nodes * columns, random)});
    }
    return block;
  }

  /// One row for each value, at one node.
  Block& pointwise(const Vector& values, std::size_t groups, Form::Reduction reduction = Form::Reduction::Squared) {
    Form form{"pointwise", 0, {NodeSet{}}, reduction};
    for (const Expr& value : values) {
      form.sets[0].integrands.push_back({value, form.rows++});
    }
    return add(form, groups);
  }

  Integrand integrand(const Expr& value, int first_row, std::size_t rows, int nodes) {
    return {value, first_row, random_numbers(rows * nodes, random)};
  }
};

Vector coordinates(const Frame& frame) {
  Vector all;
  for (int axis = 0; axis < frame.axes(); ++axis) {
    all.push_back(coordinate(axis, frame));
  }
  return all;
}

Case weak_form() {
  const Frame frame{1};
  const Expr u = field(0, frame);
  const Expr x = coordinate(0, frame);
  Draft draft("weak form, many particles, top-K", {frame, {resnet({x}, 19, 1)}, 0, {output(0)}});
  const NodeSet ball{23, {draft.integrand(dx(u), 0, 1, 23), draft.integrand(u * u - sin(3 * x), 0, 1, 23)}};
  draft.add({"particles", 1, {ball}}, 211).keep = 151;
  draft.pointwise({u - x}, 1);
  draft.pointwise({u}, 0);
  return draft;
}

Case fourth_order() {
  const Frame frame{2};
  const Expr u = field(0, frame);
  const Vector x = coordinates(frame);
  Draft draft("fourth order, exact conditions",
              {frame, {resnet({x[0], sin(x[1]), x[0] * x[1]}, 5, 1)}, 0, {x[1] + (1 - x[0] * x[0]) * output(0)}});
  draft.pointwise({laplace(laplace(u)) - 1, dx(dx(dy(u))) * u}, 3);
  draft.pointwise({dn(u), dx(dy(u))}, 5);
  return draft;
}

Case laplacian() {
  const Frame frame{5};
  const Expr u = field(0, frame);
  const Vector x = coordinates(frame);
  Draft draft("Laplacians in five dimensions",
              {frame, {mlp({x[0], x[1] * x[1], cos(x[2]), x[3], x[4]}, {33, 1, 13}, 1, Type::Sine)}, 0, {output(0)}});
  draft.pointwise({exp(x[0]) * laplace(u) + u}, 17);
  draft.pointwise({dx(dx(u)) + 2 * dy(dy(u))}, 3);
  return draft;
}

Case inverse_system() {
  const Frame frame{2, true};
  const Vector x = coordinates(frame);
  const Expr u = field(0, frame);
  const Expr v = field(1, frame);
  const Expr a = field(2, frame);
  Draft draft("several networks, scalars and node sets",
              {frame,
               {mlp(x, {131}, 2, Type::Tanh), mlp({x[0], x[1]}, {3, 9}, 1, Type::Sine)},
               3,
               {2 + 3 * output(0), output(1), exp(output(2))},
               {exp(weight(0)), weight(2) / 2}});
  draft.pointwise({dt(u) + u * dx(u) - div(a * grad(u)), dt(dt(v)) - scalar(0) * laplace(v), dx(u) + dy(v)}, 7).keep =
      4;
  const NodeSet first{3, {draft.integrand(a * dx(u) * scalar(1), 0, 1, 3), draft.integrand(dx(v), 1, 1, 3)}};
  const NodeSet second{1, {draft.integrand(where(x[0] < 0, a, frozen(u)) * dy(u), 0, 1, 1), {column(1), 2}}};
  draft.add({"sets", 4, {first, second}}, 9);
  draft.pointwise({scalar(0) * scalar(1) - 1}, 1);
  draft.pointwise({a - 1}, 11);
  return draft;
}

Case cells_and_energy() {
  const Frame frame{1, false, 1};
  const Vector x = coordinates(frame);
  const Expr u = field(0, frame);
  Draft draft("rows that share nodes, and an energy",
              {frame, {mlp(x, {11, 7}, 1, Type::Tanh)}, 1, {output(0)}, {weight(0)}});
  const NodeSet cell{13,
                     {draft.integrand(x[1] * dx(u), 0, 5, 13), draft.integrand(scalar(0) * sin(u), 2, 4, 13),
                      draft.integrand(u, 3, 1, 13)}};
  draft.add({"cells", 6, {cell}}, 3);
  draft.pointwise({dx(u) * dx(u) / 2 - u}, 29, Form::Reduction::Summed);
  draft.pointwise({dx(u)}, 5, Form::Reduction::Metric);
  return draft;
}

} // namespace

std::vector<Case> engine_cases() {
  return {weak_form(), fourth_order(), laplacian(), inverse_system(), cells_and_energy()};
}

Case module_case() {
  const Frame frame{2};
  const Vector x = coordinates(frame);
  const Expr u = field(0, frame);
  const Expr v = field(1, frame);
  const Network network = mlp({sin(x[0] + x[1]), x[1] * x[1], x[0]}, {module_width}, 2, Type::Tanh);
  Draft draft("module", {frame, {network, network}, 1, {output(0), output(1) + output(3)}, {weight(0)}});
  draft.pointwise({laplace(u) * scalar(0), laplace(v) + u * dy(v)}, 5).keep = 3;
  draft.pointwise({dx(dx(dx(dy(u))))}, 2);
  draft.add({"cells", 2, {NodeSet{3, {draft.integrand(v, 0, 2, 3)}}}}, 3);
  return draft;
}

} // namespace pwnn::test
