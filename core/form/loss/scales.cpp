#include "form/loss/scales.hpp"

#include "form/loss/constraint_sizes.hpp"
#include "form/loss/terms.hpp"
#include "model/problem/breaks.hpp"
#include "model/problem/places.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

constexpr std::size_t scale_probes = 1024;

/// An equation or condition, with points where it holds.
struct Relation {
  enum class Place { Interior, Boundary, Initial };
  Expr residual;
  Points points;
  Place place = Place::Interior;
};

Points probe_interior(const Problem& problem, const Sampler& sampler) {
  Random random(0);
  return problem.domain.sample(scale_probes, 0, sampler, random);
}

std::vector<Relation> relations_of(const Problem& problem, const Sampler& sampler) {
  Random random(0);
  std::vector<Relation> relations;
  const auto add = [&](const std::vector<Equation>& equations, const Points& points, Relation::Place place) {
    for (const Equation& equation : equations) {
      Expr spread = equation.residual;
      for (const Source& source : equation.sources) { // Each counts as if it were spread over the domain.
        Expr load = source.strength;
        const auto along = [&](int axis) { load = load / problem.domain.bounds()[axis].length(); };
        for (const Expr& level : source.levels) {
          along(collect({level}, Op::Coordinate).front().index());
        }
        std::ranges::for_each(source.derivative, along);
        spread = spread + load;
      }
      relations.push_back({expand(spread), points, place});
    }
  };
  add(problem.equations, probe_interior(problem, sampler), Relation::Place::Interior);
  for (const BoundaryCondition& condition : problem.conditions) {
    const std::size_t count = scale_probes / (problem.domain.parts().size() + 1) + 1;
    add(condition.equations, sample_parts(problem.domain, condition.parts, count, sampler, random),
        Relation::Place::Boundary);
  }
  if (problem.domain.frame().time) {
    add(problem.initial, sample_initial(problem.domain, scale_probes, sampler, random), Relation::Place::Initial);
    const int axis = problem.domain.frame().time_axis();
    add(problem.final,
        pinned(sample_initial(problem.domain, scale_probes, sampler, random), axis, problem.domain.bounds()[axis].high),
        Relation::Place::Initial);
  }
  return relations;
}

long time_order(const Expr& leaf, const Frame& frame) {
  return frame.time ? std::ranges::count(leaf.derivative(), frame.time_axis()) : 0;
}

double geometric_mean(const std::vector<double>& values) {
  double logarithms = 0;
  std::ranges::for_each(values, [&](double value) { logarithms += std::log(value); });
  return std::exp(logarithms / static_cast<double>(values.size()));
}

class Estimator {
public:
  Estimator(const Problem& problem, const Sampler& sampler)
      : problem_(problem), frame_(problem.domain.frame()), relations_(relations_of(problem, sampler)) {}

  Scales run() {
    read_values();
    read_constraints();
    read_wave_numbers();
    // Sizes and the rate in time depend on each other. The mean rate is blind to the sizes' ratios, so it leads.
    const std::vector<double> given_sizes = scales_.sizes;
    const double slowest = frame_.time ? scales_.wave_numbers[frame_.time_axis()] : 0;
    for (int round = frame_.time ? 0 : 2; round < 3; ++round) {
      scales_.sizes = given_sizes;
      read_forcing();
      complete_sizes();
      if (const std::vector<double> seen = rates(); !seen.empty()) {
        const double rate = round < 2 ? geometric_mean(seen) : std::ranges::max(seen);
        scales_.wave_numbers[frame_.time_axis()] = std::max(slowest, rate);
      }
    }
    return scales_;
  }

private:
  [[nodiscard]] int unknowns() const { return static_cast<int>(problem_.unknowns.size()); }

  /// With every field at its offset.
  [[nodiscard]] Expr at_rest(const Expr& residual) const {
    const Vector offsets(scales_.offsets.begin(), scales_.offsets.end());
    return substitute_fields(residual, offsets, scalar_guesses(problem_));
  }

  /// Offsets and sizes from the values that conditions, constraints and sensors give outright.
  void read_values() {
    std::vector<Points> known(problem_.field_count(), Points{1});
    const auto note = [&](int field, const std::vector<double>& values) {
      std::ranges::copy_if(values, std::back_inserter(known[field].values), [](double v) { return std::isfinite(v); });
    };
    for (const Relation& relation : relations_) {
      if (const auto given = prescription(relation.residual); given && relation.place != Relation::Place::Interior) {
        note(given->field, evaluate_with(problem_, {given->value}, relation.points, {}).values);
      }
    }
    for (const Constraint& constraint : problem_.constraints) {
      const auto given =
          constraint.terms.size() == 1
              ? prescription(measure_of(constraint.terms[0], problem_.domain) * constraint.terms[0].integrand +
                             constraint.rest)
              : std::nullopt;
      if (given && given->value.constant()) {
        note(given->field, {*given->value.constant()});
      }
    }
    for (const Measurements& data : problem_.data) {
      note(data.field, data.values);
    }
    for (int field = 0; field < unknowns(); ++field) {
      const std::vector<double>& values = known[field].values;
      double mean = 0;
      std::ranges::for_each(values, [&](double value) { mean += value / static_cast<double>(values.size()); });
      const double spread = column_rms(known[field], 0, true);
      scales_.offsets.push_back(mean);
      // What is left of sin(π) is rounding, not a scale.
      scales_.sizes.push_back(spread > 1e-12 * std::abs(mean) ? spread : 0);
    }
    for (const Inferred& inferred : problem_.inferred_fields) {
      scales_.offsets.push_back(inferred.guess);
      scales_.sizes.push_back(inferred.guess == 0 ? 1 : std::abs(inferred.guess) / 2);
    }
  }

  /// An integral that is given, as a density's is, asks for fields of some size.
  void read_constraints() {
    for (const Constraint& constraint : problem_.constraints) {
      const double size = size_for_constraint(problem_, constraint, scales_.offsets);
      for (const Functional& term : constraint.terms) {
        for (const Expr& leaf : collect({term.integrand}, Op::Field)) {
          double& own = scales_.sizes[leaf.index()];
          own = leaf.index() < unknowns() ? std::max(own, size) : own;
        }
      }
    }
  }

  /// At least half a wave across the domain, and what the sources and conditions show.
  void read_wave_numbers() {
    for (int axis = 0; axis < frame_.axes(); ++axis) {
      const double waves = problem_.domain.is_periodic(axis) ? 2 : 1;
      scales_.wave_numbers.push_back(waves * std::numbers::pi / problem_.domain.bounds()[axis].length());
    }
    for (const Relation& relation : relations_) {
      const Expr data = at_rest(relation.residual);
      Vector probes;
      Expr normal_slope = 0;
      for (int axis = 0; axis < frame_.space && relation.place == Relation::Place::Boundary; ++axis) {
        normal_slope = normal_slope + diff(data, axis) * column(axis);
      }
      for (int axis = 0; axis < frame_.axes(); ++axis) {
        probes.push_back(diff(data, axis) - (axis < frame_.space ? normal_slope * column(axis) : 0));
      }
      probes.push_back(data);
      const Points values = evaluate(probes, relation.points, frame_.axes());
      const double spread = std::max(column_rms(values, frame_.axes(), true), column_rms(values, frame_.axes()) / 2);
      for (int axis = 0; axis < frame_.axes() && spread > 0; ++axis) {
        const bool varies = relation.place != Relation::Place::Initial || axis != frame_.time_axis();
        const double seen = column_rms(values, axis) / spread;
        if (varies && seen * problem_.domain.bounds()[axis].length() < 1e4) {
          scales_.wave_numbers[axis] = std::max(scales_.wave_numbers[axis], seen);
        }
      }
    }
  }

  /// The size that a field must have for its terms to answer `load`.
  [[nodiscard]] double size_for(const Terms& terms, int field, double load) const {
    const double response =
        terms.weak_size([&](const Expr& leaf) { return leaf.index() == field ? derivative_factor(scales_, leaf) : 0; });
    return response > 0 ? load / response : 0;
  }

  /// Sources, fluxes and initial velocities. Each drives the field that answers it most readily.
  void read_forcing() {
    std::vector<double> forced(unknowns());
    for (std::size_t r = 0; r < relations_.size(); ++r) {
      const Relation& relation = relations_[r];
      const double load = column_rms(evaluate({at_rest(relation.residual)}, relation.points, frame_.axes()), 0);
      // A flux through the boundary must pass the weakest material inside too.
      Points inside = relation.points;
      for (std::size_t i = 0; i < inside.size(); ++i) {
        std::copy_n(relations_.front().points[i % scale_probes], frame_.axes(), inside[i]);
      }
      const Terms terms(problem_, scales_, relation.residual, inside);
      int driven = -1;
      for (const Expr& leaf : terms.leaves()) {
        const bool better = driven < 0 || (leaf.index() == static_cast<int>(r) && r < problem_.equations.size());
        driven = better && leaf.index() < unknowns() ? leaf.index() : driven;
      }
      if (driven >= 0 && !prescription(relation.residual)) {
        forced[driven] = std::max(forced[driven], size_for(terms, driven, load));
      }
    }
    for (int field = 0; field < unknowns(); ++field) {
      // A measured field shows its size, and an inverse problem's coefficients are only guesses.
      const bool measured = std::ranges::any_of(problem_.data, [&](const auto& data) { return data.field == field; });
      if (!measured || scales_.sizes[field] == 0) {
        scales_.sizes[field] = std::max(scales_.sizes[field], forced[field]);
      }
    }
  }

  /// A field that nothing drives directly, such as a pressure, balances the terms of the others.
  void balance_fields() {
    for (int round = 0; round < unknowns(); ++round) {
      const Scales before = scales_;
      for (int field = 0; field < unknowns(); ++field) {
        std::vector<double> sizes;
        for (std::size_t e = 0; e < problem_.equations.size() && before.sizes[field] == 0; ++e) {
          const Terms terms(problem_, before, relations_[e].residual, relations_[e].points);
          const double others = terms.size(
              [&](const Expr& leaf) { return before.sizes[leaf.index()] * derivative_factor(before, leaf); });
          if (const double size = size_for(terms, field, others); size > 0) {
            sizes.push_back(size);
          }
        }
        scales_.sizes[field] = sizes.empty() ? scales_.sizes[field] : geometric_mean(sizes);
      }
    }
  }

  /// Where nothing else tells, a field varies by half its offset. Only if that tells nothing either is the size 1.
  void complete_sizes() {
    const auto fill = [&](const auto& size_of) {
      for (int field = 0; field < unknowns(); ++field) {
        const double size = scales_.sizes[field];
        scales_.sizes[field] = size > 0 && std::isfinite(size) ? size : size_of(field);
      }
    };
    balance_fields();
    fill([&](int field) { return std::abs(scales_.offsets[field]) / 2; });
    balance_fields();
    fill([](int) { return 1.0; });
  }

  /// The rate at which each equation's highest time derivative balances its other terms.
  [[nodiscard]] std::vector<double> rates() const {
    std::vector<double> found;
    for (std::size_t e = 0; e < problem_.equations.size() && frame_.time; ++e) {
      const Terms terms(problem_, scales_, relations_[e].residual, relations_[e].points);
      long order = 0;
      std::ranges::for_each(terms.leaves(),
                            [&](const Expr& leaf) { order = std::max(order, time_order(leaf, frame_)); });
      Scales spatial = scales_;
      spatial.wave_numbers[frame_.time_axis()] = 1;
      const auto size_at = [&](long wanted) {
        return terms.size([&](const Expr& leaf) {
          const bool counts = time_order(leaf, frame_) == wanted && leaf.index() < unknowns();
          return counts ? scales_.sizes[leaf.index()] * derivative_factor(spatial, leaf) : 0;
        });
      };
      if (order > 0 && size_at(order) > 0 && size_at(0) > 0) {
        found.push_back(std::pow(size_at(0) / size_at(order), 1 / static_cast<double>(order)));
      }
    }
    return found;
  }

  const Problem& problem_;
  Frame frame_;
  std::vector<Relation> relations_;
  Scales scales_;
};

} // namespace

Scales estimate_scales(const Problem& problem, const Sampler& sampler) {
  return Estimator(problem, sampler).run();
}

double term_size(const Problem& problem, const Scales& scales, const Expr& residual, const Points& points) {
  const double size = Terms(problem, scales, residual, points).size([&](const Expr& leaf) {
    return scales.sizes[leaf.index()] * derivative_factor(scales, leaf);
  });
  return size > 0 && std::isfinite(size) ? size : 1;
}

double intrinsic_wave_number(const Problem& problem, const Scales& scales, const Sampler& sampler) {
  const Frame frame = problem.domain.frame();
  double largest = 0;
  for (const Equation& equation : problem.equations) {
    const Terms terms(problem, scales, equation.residual, probe_interior(problem, sampler));
    const auto size_at = [&](std::size_t order) {
      return terms.size([&](const Expr& leaf) {
        const bool counts = leaf.derivative().size() == order && time_order(leaf, frame) == 0;
        return counts && leaf.index() < static_cast<int>(problem.unknowns.size()) ? scales.sizes[leaf.index()] : 0;
      });
    };
    for (const std::size_t order : {4, 2}) {
      if (size_at(order) > 0) {
        largest = std::max(largest, std::pow(size_at(0) / size_at(order), 1 / static_cast<double>(order)));
        break;
      }
    }
  }
  return largest;
}

double phase_over_time(const Problem& problem, const Scales& scales, const Sampler& sampler) {
  const Frame frame = problem.domain.frame();
  if (!frame.time) {
    return 0;
  }
  const double duration = problem.domain.bounds()[frame.time_axis()].length();
  double rate = 0;
  for (const Equation& equation : problem.equations) {
    const Terms terms(problem, scales, equation.residual, probe_interior(problem, sampler));
    const auto moving =
        std::ranges::max_element(terms.leaves(), {}, [&](auto& leaf) { return time_order(leaf, frame); });
    if (moving == terms.leaves().end() || time_order(*moving, frame) == 0) {
      continue;
    }
    // In a first-order equation, a field's own even derivatives only damp or feed it. The rest can turn it.
    const auto share = [&](bool turning) {
      return terms.size([&](const Expr& leaf) {
        const bool damps =
            time_order(*moving, frame) == 1 && leaf.index() == moving->index() && leaf.derivative().size() % 2 == 0;
        const bool counts = time_order(leaf, frame) == 0 && damps != turning;
        return counts ? scales.sizes[leaf.index()] * derivative_factor(scales, leaf) : 0;
      });
    };
    const double turning = share(true);
    if (turning > 0) {
      rate = std::max(rate, scales.wave_numbers[frame.time_axis()] * turning / std::hypot(turning, share(false)));
    }
  }
  return rate * duration;
}

} // namespace pwnn
