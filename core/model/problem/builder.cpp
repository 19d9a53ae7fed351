#include "pwnn/problem_builder.hpp"

#include "base/limits.hpp"
#include "base/wording.hpp"
#include "model/expr/parser.hpp"
#include "model/problem/draft.hpp"
#include "model/problem/exact.hpp"
#include "model/problem/functional_text.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {
namespace {

Stated<Equation> equate(const Draft& draft, const Expr& left, const Expr& right) {
  const Names names = draft.symbols.names();
  return {{(left - right).in(draft.domain.frame()),
           RemoteTerms::text_of(left, names) + " = " + RemoteTerms::text_of(right, names)}};
}

Expr infer(Draft& draft, const Inferred& quantity, bool is_field) {
  const std::vector<std::string> names = sought_names(draft.symbols.names());
  const bool declared =
      std::find(names.begin() + std::ssize(draft.symbols.unknowns()), names.end(), quantity.name) != names.end();
  if (!declared) {
    draft.symbols.add_inferred(quantity, is_field, {});
  }
  return draft.symbols.find(quantity.name).value_or(Quantity()).scalar();
}

void offer(Symbols& symbols, const std::string& name, const Quantity& value) {
  if (!symbols.has(name)) {
    symbols.define({name, {}, [value](const Scope& /*scope*/) { return value; }});
  }
}

StatedCondition& condition_under(Statements& stated, const std::string& key) {
  for (StatedCondition& condition : stated.conditions) {
    if (condition.key == key) {
      return condition;
    }
  }
  return stated.conditions.emplace_back(StatedCondition{key});
}

std::string name_of(const Draft& draft, const Expr& quantity) {
  const Names names = draft.symbols.names();
  if (quantity.op() == Op::Field && quantity.derivative().empty()) {
    return names.fields.at(quantity.index());
  }
  if (quantity.op() == Op::Scalar) {
    return names.scalars.at(quantity.index());
  }
  throw InputError("a solution belongs to an unknown or an inferred quantity, not to " +
                   in_quotes(to_string(quantity, names)));
}

// Whether a solution on `own` is one on `domain` too.
bool is_start_of(const Domain& domain, const DefaultDomain& own) {
  const Frame frame = domain.frame();
  if (!domain.is_box() || frame.space != std::ssize(own.box) || frame.time != own.time.has_value()) {
    return false;
  }
  for (int axis = 0; axis < frame.space; ++axis) {
    const Interval side = domain.bounds()[axis];
    const bool periodic = std::find(own.periodic.begin(), own.periodic.end(), axis) != own.periodic.end();
    if (side.low != own.box[axis].low || side.high != own.box[axis].high || periodic != domain.is_periodic(axis)) {
      return false;
    }
  }
  if (!own.time) {
    return true;
  }
  const Interval time = domain.bounds()[frame.time_axis()];
  return time.low == own.time->low && time.high <= own.time->high;
}

bool overrides_data(const Draft& draft) {
  const Statements& stated = draft.stated;
  return !stated.conditions.empty() || stated.initial || stated.final || stated.constraints || draft.manufacture;
}

} // namespace

Domain DefaultDomain::make() const {
  if (!shape && box.empty() && !time) {
    throw InputError("the problem has no domain: give [domain] a box, a shape or a time");
  }
  Domain domain;
  if (shape || !box.empty()) {
    domain = shape ? Domain(shape) : Domain(box);
  }
  if (time) {
    domain = domain.with_time(*time);
  }
  for (const int axis : periodic) {
    domain = domain.with_periodic(axis);
  }
  return domain;
}

ProblemBuilder::ProblemBuilder(const Domain& domain) : draft_(std::make_unique<Draft>(domain)) {}
ProblemBuilder::ProblemBuilder(ProblemBuilder&&) noexcept = default;
ProblemBuilder& ProblemBuilder::operator=(ProblemBuilder&&) noexcept = default;
ProblemBuilder::~ProblemBuilder() = default;

const Domain& ProblemBuilder::domain() const {
  return draft_->domain;
}

int ProblemBuilder::dimension() const {
  return domain().frame().space;
}

bool ProblemBuilder::conditions_follow() const {
  return draft_->conditions_follow;
}

Expr ProblemBuilder::x(int axis) const {
  if (axis < 0 || axis >= dimension()) {
    throw InputError("the problem needs " + counted(axis + 1, "space dimension") + ", but the domain has " +
                     std::to_string(dimension()));
  }
  return coordinate(axis, domain().frame());
}

Expr ProblemBuilder::t() const {
  const Frame frame = domain().frame();
  if (!frame.time) {
    throw InputError("the problem needs time, but the domain has none");
  }
  return coordinate(frame.time_axis(), frame);
}

Expr ProblemBuilder::unknown(const std::string& name) {
  return draft_->symbols.add_unknown(name, {});
}

Vector ProblemBuilder::unknowns(const std::vector<std::string>& names) {
  Vector fields;
  for (const std::string& name : names) {
    fields.push_back(unknown(name));
  }
  return fields;
}

Complex ProblemBuilder::complex_unknown(const std::string& name) {
  return draft_->symbols.add_complex_unknown(name, {});
}

Expr ProblemBuilder::eigenvalue(const std::string& name, const Spectrum& spectrum) {
  if (spectrum.count < 1 || spectrum.count > limits::modes) {
    throw InputError("an eigenproblem seeks from 1 to " + std::to_string(limits::modes) + " modes");
  }
  draft_->spectrum = draft_->spectrum.value_or(spectrum);
  return infer_scalar({name, 0});
}

Expr ProblemBuilder::value_of(const Functional& term) {
  return draft_->symbols.remote().over_space(term);
}

Expr ProblemBuilder::elsewhere(const Expr& unknown, const Vector& place) {
  return draft_->symbols.remote().elsewhere(unknown, place);
}

Expr ProblemBuilder::integral(const std::function<Expr(const Expr& s)>& integrand, const Expr& low, const Expr& high) {
  const Expr s = variable_of_integration(domain().frame());
  return draft_->symbols.remote().along(integrand(s), s, {low, high});
}

Expr ProblemBuilder::infer_scalar(const Inferred& quantity) {
  return infer(*draft_, quantity, false);
}

Expr ProblemBuilder::infer_field(const Inferred& quantity) {
  return infer(*draft_, quantity, true);
}

void ProblemBuilder::define(const std::string& name, const Vector& vector) {
  offer(draft_->symbols, name, vector);
}

void ProblemBuilder::define_matrix(const std::string& name, const std::vector<Vector>& rows) {
  Vector entries;
  for (const Vector& row : rows) {
    if (row.size() != rows[0].size()) {
      throw InputError("the rows of " + in_quotes(name) + " differ in length");
    }
    entries.insert(entries.end(), row.begin(), row.end());
  }
  offer(draft_->symbols, name, {entries, {static_cast<int>(rows.size()), static_cast<int>(rows.at(0).size())}});
}

Expr ProblemBuilder::parse(const std::string& text) const {
  const Location& where = draft_->quoted[text];
  return parse_expression(text, draft_->symbols.scope(), where);
}

Vector ProblemBuilder::parse_vector(const std::string& text) const {
  const Location& where = draft_->quoted[text];
  const Quantity value = parse_quantity(text, draft_->symbols.scope(), where);
  if (value.is_scalar() && !value.is_complex() && value.entries[0].is_zero()) {
    return Vector(dimension(), value.entries[0]);
  }
  if (value.shape.size() > 1 || std::ssize(value.entries) != dimension()) {
    refuse(where, in_quotes(text) + " is " + value.describe() + ", but a vector of " + std::to_string(dimension()) +
                      " is needed");
  }
  return located(where, [&] { return value.real_entries(); });
}

double ProblemBuilder::mean(const Expr& formula) const {
  return constraint_values({{{Functional::Type::Mean, formula}}}, {}, domain(), spread_points(domain(), 1)).front();
}

void ProblemBuilder::equation(const Expr& left, const Expr& right) {
  draft_->equations.push_back(equate(*draft_, left, right));
}

void ProblemBuilder::equation(const Complex& left, const Complex& right) {
  equation(left.re, right.re);
  equation(left.im, right.im);
}

void ProblemBuilder::condition(const std::string& key, const Complex& left, const Complex& right) {
  condition(key, left.re, right.re);
  condition(key, left.im, right.im);
}

void ProblemBuilder::energy(const Expr& density) {
  draft_->stated.energy = {density.in(domain().frame())};
}

void ProblemBuilder::condition(const std::string& key, const Expr& left, const Expr& right) {
  if (std::optional<StatedEquations>* list = conditions_in_time(*draft_, key)) {
    (*list ? **list : list->emplace()).push_back(equate(*draft_, left, right));
  } else {
    condition_under(draft_->stated, key).equations.push_back(equate(*draft_, left, right));
  }
}

void ProblemBuilder::leave_free(const std::string& key) {
  if (std::optional<StatedEquations>* list = conditions_in_time(*draft_, key)) {
    list->emplace();
  } else {
    condition_under(draft_->stated, key).equations.clear();
  }
}

void ProblemBuilder::initial(const Expr& left, const Expr& right) {
  condition("initial", left, right);
}

void ProblemBuilder::constraint(const std::vector<Functional>& terms, const Expr& right) {
  const Names names = draft_->symbols.names();
  std::vector<std::string> texts;
  texts.reserve(terms.size());
  for (const Functional& term : terms) {
    texts.push_back(functional_text(term, domain(), names));
  }
  auto& list = draft_->stated.constraints;
  (list ? *list : list.emplace()).push_back({{terms, -right, joined(texts, " + ") + " = " + to_string(right, names)}});
}

void ProblemBuilder::quantity(const std::string& name, const std::vector<Functional>& terms, const Expr& value,
                              double tolerance) {
  std::vector<Stated<DerivedQuantity>>& stated = draft_->stated.quantities;
  if (std::ranges::any_of(stated, [&](const auto& earlier) { return earlier.value.name == name; })) {
    throw InputError("the quantity " + in_quotes(name) + " is stated twice");
  }
  if (!(tolerance > 0)) {
    throw InputError("the tolerance of the quantity " + in_quotes(name) + " must be positive");
  }
  DerivedQuantity quantity{name, terms, value.in(domain().frame()), tolerance};
  for (Functional& term : quantity.terms) {
    term.integrand = term.integrand.in(domain().frame());
  }
  stated.push_back({std::move(quantity)});
}

void ProblemBuilder::data(Measurements measurements) {
  draft_->stated.data.push_back(std::move(measurements));
}

void ProblemBuilder::exact(const Expr& quantity, const Expr& formula) {
  const std::string name = name_of(*draft_, quantity);
  if (is_trainable(formula) || contains(formula, Op::Column)) {
    if (draft_->in_plugin) { // The recipe seeks a coefficient that the plugin's closed form needs.
      return;
    }
    throw InputError("the exact " + name + " may depend on coordinates and parameters only");
  }
  if (quantity.op() == Op::Scalar && !formula.constant()) {
    throw InputError(in_quotes(name) + " is a scalar, so its exact value must be a number");
  }
  if (contains(formula, Op::Delta) || draft_->spectrum) {
    throw InputError(draft_->spectrum ? "an eigenproblem has no one exact solution"
                                      : "the exact " + name + " cannot hold a delta");
  }
  draft_->stated.solution.set(name, expand(formula).in(domain().frame()));
}

void ProblemBuilder::computed_solution(const Expr& quantity, Reference::Function function) {
  draft_->stated.solution.set(name_of(*draft_, quantity), std::move(function));
}

void ProblemBuilder::use(const ProblemPlugin& plugin) {
  Statements own = std::exchange(draft_->stated, {});
  draft_->in_plugin = true;
  plugin.state(*this);
  draft_->in_plugin = false;
  draft_->defaults = std::exchange(draft_->stated, std::move(own));
  draft_->on_default_domain = is_start_of(domain(), plugin.domain());
}

void ProblemBuilder::manufacture() {
  draft_->manufacture = true;
}

Problem ProblemBuilder::build() const {
  return assemble(*draft_);
}

Reference ProblemBuilder::reference() const {
  Reference result = draft_->stated.solution;
  const Reference& offered = draft_->defaults.solution;
  if (offered.empty()) {
    return result;
  }
  const bool formulas_hold = solves(offered, build());
  const bool computed_holds = draft_->on_default_domain && !overrides_data(*draft_);
  for (const std::string& name : offered.names()) {
    if (!result.covers(name) && (offered.formula(name) ? formulas_hold : computed_holds)) {
      result.take(name, offered);
    }
  }
  return result;
}

} // namespace pwnn
