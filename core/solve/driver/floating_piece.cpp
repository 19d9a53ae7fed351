#include "solve/driver/floating_piece.hpp"

#include "base/wording.hpp"
#include "model/problem/uniform_fields.hpp"
#include "space/patches/connected_patches.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Whether a constant that is added to the field, at any one time, changes the expression.
bool feels_constant(const Expr& e, int index, int space) {
  return std::ranges::any_of(collect({expand(e)}, Op::Field), [&](const Expr& leaf) {
    return leaf.index() == index && std::ranges::none_of(leaf.derivative(), [&](int axis) { return axis < space; });
  });
}

/// For each piece of the domain, the parts of the boundary that it has.
std::vector<std::vector<int>> parts_by_piece(const Domain& domain) try {
  Problem bare{Domain(domain.shape())};
  for (int axis = 0; axis < domain.frame().space; ++axis) {
    bare.domain = domain.is_periodic(axis) ? bare.domain.with_periodic(axis) : bare.domain;
  }
  const CutGeometry geometry(bare);
  ThreadPool pool(1);
  const PatchMesh mesh(geometry, {2, std::vector<double>(geometry.dimension())}, pool);
  std::vector<std::vector<int>> pieces;
  for (const std::vector<int>& patches : connected_patches(mesh, std::vector(mesh.patches().size(), true))) {
    std::vector<int>& parts = pieces.emplace_back();
    for (const int patch : patches) {
      std::ranges::for_each(mesh.patches()[patch]->fit.walls, [&](const auto& wall) { parts.push_back(wall.first); });
    }
  }
  return pieces;
} catch (const InputError&) { // A dense network may solve on a shape that cannot be cut.
  return {};
}

} // namespace

std::string find_floating_piece(const Problem& problem) {
  const int space = problem.domain.frame().space;
  if (problem.domain.is_box() || space > 3 || !problem.data.empty() || !problem.nonlocal.empty()) {
    return {};
  }
  const std::vector<int> uniform = uniform_fields(problem);
  std::vector<std::vector<int>> pieces;
  for (int index = 0; index < std::ssize(problem.unknowns); ++index) {
    const auto holds = [&](const Equation& equation) {
      return feels_constant(equation.residual, index, space) ||
             std::ranges::any_of(equation.sources,
                                 [&](const Source& source) { return feels_constant(source.strength, index, space); });
    };
    std::vector<bool> is_held(problem.domain.parts().size());
    for (const BoundaryCondition& condition : problem.conditions) {
      std::ranges::for_each(condition.parts,
                            [&](int part) { is_held[part] = std::ranges::any_of(condition.equations, holds); });
    }
    if (std::ranges::count(uniform, index) > 0 || std::ranges::any_of(problem.equations, holds) ||
        std::ranges::count(is_held, false) == 0) {
      continue;
    }
    pieces = pieces.empty() ? parts_by_piece(problem.domain) : pieces;
    const long floating = std::ranges::count_if(pieces, [&](const std::vector<int>& parts) {
      return std::ranges::none_of(parts, [&](int part) { return is_held[part]; });
    });
    const long constraints = std::ranges::count_if(problem.constraints, [&](const Constraint& constraint) {
      return std::ranges::any_of(constraint.terms,
                                 [&](const Functional& term) { return feels_constant(term.integrand, index, space); });
    });
    if (pieces.size() > 1 && floating > constraints) {
      return "The domain has " + std::to_string(pieces.size()) + " separate pieces, and in " +
             std::to_string(floating) + " no condition holds the value of " + in_quotes(problem.unknowns[index]) +
             ". With " + counted(constraints, "constraint") +
             " on it, a constant can still be added in a piece. Give each such piece a constraint, as with at(...).";
    }
  }
  return {};
}

} // namespace pwnn
