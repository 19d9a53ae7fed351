#include "form/loss/penalties.hpp"

#include "model/problem/orders.hpp"
#include "model/problem/places.hpp"
#include "model/problem/spread.hpp"
#include "model/problem/uniform_fields.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t penalty_probes = 128;

/// Points on a set of one dimension less than the domain's. Where that is a single point, one is enough.
std::size_t face_points(const Frame& frame, double wanted) {
  return frame.axes() == 1 ? 1 : static_cast<std::size_t>(wanted) + 4;
}

/// Half by measure and half evenly, so that a small hole is not overlooked.
double share_of_boundary(const Domain& domain, int part) {
  double total = 0;
  std::ranges::for_each(domain.parts(), [&](const BoundaryPart& other) { total += other.measure; });
  return (domain.parts()[part].measure / total + 1 / static_cast<double>(domain.parts().size())) / 2;
}

/// Rows value(first node) - value(second node).
std::shared_ptr<const Form> jump_form(const std::string& name, const Vector& values) {
  NodeSet set{2};
  for (const Expr& value : values) {
    set.integrands.push_back({value, static_cast<int>(set.integrands.size()), {1, -1}});
  }
  return std::make_shared<Form>(Form{name, static_cast<int>(values.size()), {set}});
}

class Builder {
public:
  Builder(const PenaltySetting& setting, Random random)
      : setting_(setting), problem_(setting.problem), domain_(problem_.domain), random_(random) {}

  std::vector<Penalty> run() {
    for (std::size_t condition = 0; condition < problem_.conditions.size(); ++condition) {
      add_boundary(condition);
    }
    add_initial();
    for (int axis = 0; axis < domain_.frame().space; ++axis) {
      // Periodic inputs do not join two materials that meet at the seam.
      if (domain_.is_periodic(axis) && (setting_.periodic || !setting_.interfaces.empty())) {
        add_periodic(axis);
      }
    }
    add_interfaces();
    std::ranges::for_each(problem_.constraints, [&](const Constraint& constraint) { add_constraint(constraint); });
    add_piece_ties();
    return std::move(penalties_);
  }

private:
  [[nodiscard]] Expr scaled(const Expr& residual, const Points& points) const {
    return residual / setting_.size(residual, points);
  }

  void add_boundary(std::size_t index) {
    const BoundaryCondition& condition = problem_.conditions[index];
    Random fixed(0);
    const Points probes = sample_parts(domain_, condition.parts, penalty_probes, setting_.sampler, fixed);
    Penalty penalty{"boundary", {}, 0};
    Vector rows;
    for (std::size_t e = 0; e < condition.equations.size(); ++e) {
      if (!setting_.coverage.conditions.contains({index, e})) {
        rows.push_back(scaled(condition.equations[e].residual, probes));
        penalty.row_names.push_back(condition.name + ": " + condition.equations[e].text);
      }
    }
    if (rows.empty() || condition.parts.empty()) {
      return;
    }
    std::vector<double> shares;
    for (const int part : condition.parts) {
      penalty.share += shares.emplace_back(share_of_boundary(domain_, part));
    }
    penalty.draw = [form = pointwise_form(condition.name, rows), shares, &condition, &domain = domain_,
                    &sampler = setting_.sampler,
                    given = setting_.loss.integer_or("boundary_points", 0)](std::size_t budget, Random& random) {
      Points points{domain.frame().axes() + domain.frame().space};
      for (std::size_t i = 0; i < shares.size(); ++i) {
        const std::size_t count =
            given > 0 ? given : face_points(domain.frame(), shares[i] * static_cast<double>(budget) / form->rows);
        const Points own = domain.sample_boundary(condition.parts[i], count, sampler, random);
        points.values.insert(points.values.end(), own.values.begin(), own.values.end());
      }
      return mean_block(form, {std::move(points)});
    };
    penalties_.push_back(std::move(penalty));
  }

  void add_initial() {
    if (problem_.initial.empty()) {
      return;
    }
    Random fixed(0);
    const Points probes = sample_initial(domain_, penalty_probes, setting_.sampler, fixed);
    Penalty penalty{"initial"};
    Vector rows;
    for (const Equation& equation : problem_.initial) {
      rows.push_back(scaled(equation.residual, probes));
      penalty.row_names.push_back("initial: " + equation.text);
    }
    penalty.draw = [form = pointwise_form("initial", rows), &domain = domain_, &sampler = setting_.sampler,
                    given = setting_.loss.integer_or("initial_points", 0)](std::size_t budget, Random& random) {
      const double wanted = 0.6 * static_cast<double>(budget) / std::sqrt(form->rows);
      const std::size_t count = given > 0 ? given : face_points(domain.frame(), wanted);
      return mean_block(form, {sample_initial(domain, count, sampler, random)});
    };
    penalties_.push_back(std::move(penalty));
  }

  /// What must agree on the two sides of an interface, whose normal follows a point's axes.
  [[nodiscard]] Vector continuous_between_materials() const {
    Vector distinct;
    for (const Equation& equation : problem_.equations) {
      for (const Expr& quantity :
           continuous_quantities(equation.residual, domain_.frame(), !setting_.coverage.energy)) {
        if (is_trainable(quantity) && std::ranges::count(distinct, quantity.id(), &Expr::id) == 0) {
          distinct.push_back(quantity);
        }
      }
    }
    return distinct;
  }

  /// In one material: each unknown, and its derivatives below the equations' order along that axis.
  [[nodiscard]] Vector continuous_at_seam(int axis) const {
    Vector quantities;
    if (setting_.interfaces.empty()) {
      const std::vector<int> orders = derivative_orders(problem_.equations, problem_.unknowns.size(), axis, axis + 1);
      for (int unknown = 0; unknown < std::ssize(orders); ++unknown) {
        for (Derivative along; std::ssize(along) < std::max(orders[unknown], 1); along.push_back(axis)) {
          quantities.push_back(field(unknown, {}, along));
        }
      }
      return quantities;
    }
    for (const Expr& quantity : continuous_between_materials()) {
      quantities.push_back(substitute(quantity, [&](const Expr& leaf) {
        return leaf.op() == Op::Column ? std::optional<Expr>(leaf.index() == axis ? 1 : 0) : std::nullopt;
      }));
    }
    std::erase_if(quantities, std::not_fn(is_trainable));
    return quantities;
  }

  void add_periodic(int axis) {
    Random fixed(0);
    const Points probes = domain_.sample(penalty_probes, 0, setting_.sampler, fixed);
    Penalty penalty{"boundary"};
    Vector rows;
    for (const Expr& quantity : continuous_at_seam(axis)) {
      rows.push_back(scaled(quantity, probes));
      penalty.row_names.push_back("periodic: " + to_string(quantity, problem_.names(), 60));
    }
    if (rows.empty()) {
      return;
    }
    // A coefficient may switch on the face itself, so it is read just inside.
    const Interval range = domain_.bounds()[axis];
    const double inset = setting_.interfaces.empty() ? 0 : 1e-12 * range.length();
    const Interval faces{range.low + inset, range.high - inset};
    penalty.draw = [form = jump_form("periodic", rows), axis, faces, &domain = domain_, &sampler = setting_.sampler,
                    given = setting_.loss.integer_or("boundary_points", 0)](std::size_t budget, Random& random) {
      const std::size_t count =
          given > 0 ? given : face_points(domain.frame(), 0.5 * static_cast<double>(budget) / form->rows);
      const Points inside = domain.sample(count, 0, sampler, random);
      Points pairs{inside.columns};
      for (std::size_t i = 0; i < 2 * count; ++i) {
        pairs.values.insert(pairs.values.end(), inside[i / 2], inside[i / 2] + inside.columns);
        pairs[i][axis] = i % 2 == 0 ? faces.low : faces.high;
      }
      return mean_block(form, {std::move(pairs)});
    };
    penalties_.push_back(std::move(penalty));
  }

  void add_interfaces() {
    const Interfaces& interfaces = setting_.interfaces;
    if (interfaces.empty()) {
      return;
    }
    Random fixed(0);
    const Points probes = interfaces.draw_pairs(penalty_probes, fixed);
    Penalty penalty{"interface"};
    Vector rows;
    for (const Expr& quantity : continuous_between_materials()) {
      rows.push_back(scaled(quantity, probes));
      penalty.row_names.push_back("continuity between materials of " + to_string(quantity, problem_.names(), 60));
    }
    if (rows.empty()) {
      return;
    }
    penalty.draw = [form = jump_form("interface", rows), &interfaces, frame = domain_.frame()](std::size_t budget,
                                                                                               Random& random) {
      const std::size_t least = 8 * interfaces.indicators().size();
      const std::size_t count = face_points(frame, 0.7 * static_cast<double>(budget) / form->rows) + least;
      return mean_block(form, {interfaces.draw_pairs(count, random)});
    };
    penalties_.push_back(std::move(penalty));
  }

  /// Any shape but a box may have several pieces, so the integrals are compared between points all over it.
  void add_piece_ties() {
    Penalty penalty{"constraint"};
    Vector rows;
    for (const int index : domain_.is_box() ? std::vector<int>{} : uniform_fields(problem_)) {
      rows.push_back(scaled(field(index), spread_points(domain_, penalty_probes)));
      penalty.row_names.push_back(problem_.unknowns[index] + " is the same in all pieces");
    }
    if (rows.empty()) {
      return;
    }
    penalty.draw = [form = jump_form("pieces", rows), &domain = domain_, &sampler = setting_.sampler](std::size_t,
                                                                                                      Random& random) {
      Points pairs = domain.sample(2 * penalty_probes, 0, sampler, random);
      const int space = domain.frame().space;
      for (std::size_t i = 0; i < pairs.size(); i += 2) { // Both at the same time and parameters.
        std::copy(pairs[i] + space, pairs[i + 1], pairs[i + 1] + space);
      }
      return mean_block(form, {std::move(pairs)});
    };
    penalties_.push_back(std::move(penalty));
  }

  /// The nodes of one term, in space and perhaps in time, with their weights.
  WeightedPoints nodes_of(const Functional& term) {
    if (term.type == Functional::Type::At) {
      return {{static_cast<int>(term.point.size()), term.point}, {1}};
    }
    WeightedPoints rule = domain_.quadrature(domain_.frame().axes() == domain_.frame().space ? 2000 : 256, random_);
    for (double& weight : rule.weights) {
      weight /= term.type == Functional::Type::Mean ? domain_.volume() : 1;
    }
    return rule;
  }

  void add_constraint(const Constraint& constraint) {
    Random fixed(0);
    const Points probes = domain_.sample(penalty_probes, 0, setting_.sampler, fixed);
    std::vector<WeightedPoints> rules;
    double size = 0;
    bool leaves_axes_open = false;
    for (const Functional& term : constraint.terms) {
      leaves_axes_open = rules.emplace_back(nodes_of(term)).points.columns < domain_.frame().axes() || leaves_axes_open;
      const double measure = term.type == Functional::Type::Integral ? domain_.volume() : 1;
      size = std::max(size, measure * setting_.size(term.integrand, probes));
    }
    auto form = std::make_shared<Form>(Form{"constraint"});
    for (std::size_t i = 0; i < rules.size(); ++i) {
      const int count = static_cast<int>(rules[i].weights.size());
      form->sets.push_back({count, {{constraint.terms[i].integrand / size, 0, rules[i].weights}}});
    }
    form->sets.push_back({1, {{constraint.rest / size}}});
    rules.push_back({Points{}, {1}});
    const auto draw = [form, rules, leaves_axes_open, &domain = domain_, &sampler = setting_.sampler](std::size_t,
                                                                                                      Random& random) {
      const Points open = domain.sample(leaves_axes_open ? 32 : 1, 0, sampler, random);
      std::vector<Points> sets;
      for (const WeightedPoints& rule : rules) {
        Points& nodes = sets.emplace_back(Points{open.columns});
        for (std::size_t i = 0; i < open.size() * rule.weights.size(); ++i) {
          const double* group = open[i / rule.weights.size()];
          nodes.values.insert(nodes.values.end(), group, group + open.columns);
          std::copy_n(rule.points[i % rule.weights.size()], rule.points.columns, nodes[i]);
        }
      }
      return mean_block(form, std::move(sets));
    };
    penalties_.push_back({"constraint", {"constraint: " + constraint.text}, 1, draw});
  }

  const PenaltySetting& setting_;
  const Problem& problem_;
  const Domain& domain_;
  Random random_;
  std::vector<Penalty> penalties_;
};

} // namespace

std::vector<Penalty> make_penalties(const PenaltySetting& setting, Random random) {
  return Builder(setting, random).run();
}

} // namespace pwnn
