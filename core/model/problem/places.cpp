#include "model/problem/places.hpp"

namespace pwnn {

Points sample_initial(const Domain& domain, std::size_t count, const Sampler& sampler, Random& random) {
  Points points = domain.sample(count, 0, sampler, random);
  const int axis = domain.frame().time_axis();
  for (std::size_t i = 0; i < count; ++i) {
    points[i][axis] = domain.bounds()[axis].low;
  }
  return points;
}

Points sample_parts(const Domain& domain, const std::vector<int>& parts, std::size_t count, const Sampler& sampler,
                    Random& random) {
  Points points{domain.frame().axes() + domain.frame().space};
  for (const int part : parts) {
    const Points own = domain.sample_boundary(part, count, sampler, random);
    points.values.insert(points.values.end(), own.values.begin(), own.values.end());
  }
  return points;
}

std::optional<Prescription> prescription(const Expr& residual) {
  const Expr expanded = expand(residual);
  const Vector leaves = collect({expanded}, Op::Field);
  if (leaves.size() != 1 || !leaves[0].derivative().empty()) {
    return std::nullopt;
  }
  const Expr factor = sensitivity(expanded, leaves[0]);
  if (is_trainable(factor)) {
    return std::nullopt;
  }
  const Expr rest = substitute(
      expanded, [](const Expr& leaf) { return leaf.op() == Op::Field ? std::optional<Expr>(0) : std::nullopt; });
  return Prescription{leaves[0].index(), -rest / factor};
}

std::optional<Expr> prescribed_value(const std::vector<Equation>& equations, int field) {
  for (const Equation& equation : equations) {
    const auto given = prescription(equation.residual);
    if (given && given->field == field && !is_trainable(given->value) && !contains(given->value, Op::Column)) {
      return given->value;
    }
  }
  return std::nullopt;
}

} // namespace pwnn
