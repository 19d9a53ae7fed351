#include "pwnn/problem_builder.hpp"

#include "base/wording.hpp"
#include "model/problem/exact.hpp"
#include "model/problem/functional_text.hpp"
#include "model/problem/parts.hpp"

#include <algorithm>

namespace pwnn {
namespace {

constexpr std::size_t line_limit = 300;

std::string domain_text(const Domain& domain) {
  const Frame frame = domain.frame();
  std::string text = "Domain\n";
  for (int axis = 0; axis < frame.axes(); ++axis) {
    const Interval side = domain.bounds()[axis];
    const bool is_parameter = axis >= frame.axes() - frame.parameters;
    text += "  " + domain.axis_names()[axis] + " in [" + rounded(side.low) + ", " + rounded(side.high) + "]";
    text += axis < frame.space && domain.is_periodic(axis) ? ", periodic" : "";
    text += is_parameter ? ", a parameter\n" : "\n";
  }
  if (frame.space > 0 && !domain.is_box()) {
    text += "  a shape of volume " + rounded(domain.volume()) + " within these bounds\n";
  }
  return text;
}

std::string inferred_text(const std::vector<Inferred>& list, const std::string& kind) {
  std::string text;
  for (const Inferred& quantity : list) {
    text += "  " + quantity.name + ": an inferred " + kind + ", guess " + rounded(quantity.guess);
    text += quantity.minimum ? ", above " + rounded(*quantity.minimum) : "";
    text += quantity.maximum ? ", below " + rounded(*quantity.maximum) : "";
    text += "\n";
  }
  return text;
}

std::string equations_text(const Problem& problem) {
  const Names names = problem.names();
  std::string text = "Equations, as -div(flux) + source = 0\n";
  for (const Equation& equation : problem.equations) {
    const FluxForm form = flux_form(equation.residual, problem.domain.frame().space);
    std::vector<std::string> flux;
    flux.reserve(form.flux.size());
    for (const Expr& component : form.flux) {
      flux.push_back(to_string(component, names, line_limit));
    }
    text += "  " + equation.text + "\n    flux    [" + joined(flux) + "]\n";
    text += "    source  " + to_string(form.source, names, line_limit) + "\n";
    for (const Source& source : equation.sources) {
      Expr deltas = 1;
      std::ranges::for_each(source.levels, [&](const Expr& level) { deltas = deltas * delta(level); });
      std::ranges::for_each(source.derivative, [&](int axis) { deltas = diff(deltas, axis); });
      text += "          + " + to_string(source.strength * deltas, names, line_limit) + "\n";
    }
  }
  Names with_variable = names;
  with_variable.axes.emplace_back("s");
  const auto listed = [&](const Vector& entries) {
    std::vector<std::string> texts;
    std::ranges::transform(entries, std::back_inserter(texts),
                           [&](const Expr& e) { return to_string(e, with_variable, line_limit); });
    return joined(texts);
  };
  for (const NonlocalTerm& term : problem.nonlocal) {
    const std::string integrand = listed({term.integrand});
    text += "  " + term.text + " = " +
            (term.limits.empty() ? integrand : "integral(" + integrand + ", s, " + listed(term.limits) + ")");
    text += ", with the unknowns at (" + listed(term.place) + ")\n";
  }
  if (problem.energy) {
    text += "Energy density\n  " + to_string(*problem.energy, names, line_limit) + "\n";
  }
  return text;
}

std::string condition_lines(const std::vector<Equation>& equations) {
  std::string text = equations.empty() ? "    free\n" : "";
  for (const Equation& equation : equations) {
    text += "    " + equation.text + "\n";
  }
  return text;
}

std::string conditions_text(const Problem& problem) {
  std::string text;
  for (const BoundaryCondition& condition : problem.conditions) {
    double measure = 0;
    for (const int part : condition.parts) {
      measure += problem.domain.parts()[part].measure;
    }
    text += "  " + condition.name + ": on " + parts_text(problem.domain, condition.parts);
    text += problem.domain.frame().space > 1 ? " (measure " + rounded(measure) + ")\n" : "\n";
    text += condition_lines(condition.equations);
  }
  if (problem.domain.frame().time) {
    text += "  initial\n" + condition_lines(problem.initial);
    text += problem.final.empty() ? "" : "  final\n" + condition_lines(problem.final);
  }
  for (const Constraint& constraint : problem.constraints) {
    text += "  constraint\n    " + constraint.text + "\n";
  }
  return text.empty() ? text : "Conditions\n" + text;
}

std::string data_text(const Problem& problem) {
  const Names names = problem.names();
  std::string text = problem.data.empty() ? "" : "Data\n";
  for (const Measurements& data : problem.data) {
    text += "  " + data.name + ": " + counted(data.values.size(), "value") + " of " + names.fields[data.field];
    text += data.noise ? ", noise " + rounded(*data.noise) : ", noise to be estimated";
    text += data.redraw_noise ? ", redrawn at every step\n" : "\n";
  }
  return text;
}

std::string quantities_text(const Problem& problem) {
  std::string text = problem.quantities.empty() ? "" : "Quantities\n";
  for (const DerivedQuantity& quantity : problem.quantities) {
    text += "  " + quantity.name + " = " + quantity_text(quantity, problem.domain, problem.names()) + "\n";
  }
  return text;
}

std::string reference_text(const Problem& problem, const Reference& reference) {
  if (reference.empty()) {
    return "No reference solution: errors will be estimated only\n";
  }
  const Names names = problem.names();
  std::string text = "Reference solution\n";
  for (const std::string& name : reference.names()) {
    const std::optional<Expr> formula = reference.formula(name);
    text += "  " + name + (formula ? " = " + to_string(*formula, names, line_limit) : ": numerical values") + "\n";
  }
  if (const std::optional<ExactSolution> solution = ExactSolution::from(reference, names)) {
    text += "Largest residual of the exact solution\n";
    for (const Mismatch& mismatch : mismatches(*solution, problem)) {
      text += "  " + mismatch.name + "\n    " + rounded(mismatch.largest);
      text += mismatch.holds ? " (holds)\n" : " (DOES NOT HOLD)\n";
    }
  }
  return text;
}

} // namespace

std::string explain(const Problem& problem, const Reference& reference) {
  return domain_text(problem.domain) + "Unknowns\n  " + joined(problem.unknowns) + "\n" +
         inferred_text(problem.inferred_fields, "field") +
         (problem.spectrum ? "  " + problem.inferred_scalars[0].name + ": the eigenvalue, of " +
                                 counted(problem.spectrum->count, "mode") + "\n"
                           : inferred_text(problem.inferred_scalars, "scalar")) +
         equations_text(problem) + conditions_text(problem) + data_text(problem) + quantities_text(problem) +
         reference_text(problem, reference);
}

} // namespace pwnn
