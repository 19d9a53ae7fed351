#include "solve/driver/quantity_verdict.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"
#include "form/loss/quantities.hpp"
#include "model/problem/places.hpp"
#include "model/problem/spread.hpp"
#include "model/sampling/cube.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t size_probes = 256;
/// A term may vanish where it is taken, as by symmetry. It then counts with this share of its size elsewhere.
constexpr double share_of_elsewhere = 0.1;
/// An integrand that is below this share of its own parts everywhere is what their cancelling leaves, as a small
/// current is. Its size elsewhere may be all error, so it counts only down to what rounding leaves of those parts.
constexpr double cancelling_share = 1e-2;
constexpr double rounding_share_of_parts = 1e-10;

/// The sum of the sizes of what an integrand adds up.
Expr parts_of(const Expr& integrand) {
  Expr sum = 0;
  for (const Expr& leaf : collect({expand(integrand)}, Op::Field)) {
    sum = sum + abs(sensitivity(integrand, leaf) * leaf);
  }
  return sum;
}

/// Where the term is taken, with normals on a boundary.
Points places_of(const Functional& term, const Domain& domain) {
  std::vector<double> point = quantity_point(domain);
  if (term.type == Functional::Type::At) {
    std::ranges::copy(term.point, point.begin());
    return {domain.frame().axes(), point};
  }
  Random random(0);
  Points places = term.parts.empty() ? spread_points(domain, size_probes)
                                     : sample_parts(domain, term.parts, size_probes / term.parts.size() + 1,
                                                    *built_in_sampler("sobol"), random);
  for (std::size_t i = 0; i < places.size(); ++i) {
    std::copy(point.begin() + domain.frame().space, point.end(), places[i] + domain.frame().space);
  }
  return places;
}

} // namespace

QuantityCheck::QuantityCheck(const Problem& problem, EngineSettings engine, std::function<Model()> model)
    : problem_(problem), engine_(std::move(engine)), model_(std::move(model)) {
  engine_.distributed = false;
}

double QuantityCheck::size_of_terms(const DerivedQuantity& quantity, const Model& model) const {
  const Domain& domain = problem_.domain;
  Points arguments{domain.frame().axes() + static_cast<int>(quantity.terms.size()), quantity_point(domain)};
  Expr size = 0;
  for (int index = 0; const Functional& term : quantity.terms) {
    double measure = term.type != Functional::Type::Integral ? 1 : term.parts.empty() ? domain.volume() : 0;
    std::ranges::for_each(term.parts, [&](int part) {
      measure += term.type == Functional::Type::Integral ? domain.parts()[part].measure : 0;
    });
    const Points here = evaluate(model, {term.integrand}, places_of(term, domain), engine_);
    double mean = 0;
    double mean_size = 0;
    for (const double value : here.values) {
      mean += value / static_cast<double>(here.size());
      mean_size += std::abs(value) / static_cast<double>(here.size());
    }
    const Expr anywhere = substitute(term.integrand, [&](const Expr& leaf) {
      return leaf.op() == Op::Column ? Expr(1 / std::sqrt(domain.frame().space)) : leaf;
    });
    const Points elsewhere =
        evaluate(model, {anywhere, parts_of(anywhere)}, spread_points(domain, size_probes), engine_);
    const double whole = column_rms(elsewhere, 0);
    const double parts = column_rms(elsewhere, 1);
    const double least =
        whole > cancelling_share * parts ? share_of_elsewhere * whole : rounding_share_of_parts * parts;
    arguments.values.push_back(measure * mean);
    size = size + abs(sensitivity(quantity.value, column(index++))) * measure * std::max(mean_size, least);
  }
  const double found = evaluate({size}, arguments, domain.frame().axes()).values.front();
  return std::isfinite(found) ? found : 0;
}

std::vector<double> QuantityCheck::excesses(std::span<const QuantityValue> quantities, double enough) const {
  std::vector<double> found(quantities.size());
  std::optional<Model> model;
  for (std::size_t i = 0; i < quantities.size() && !problem_.is_inverse() && problem_.data.empty(); ++i) {
    const auto& [name, value, error, is_unbounded] = quantities[i];
    const double tolerance = problem_.quantities.at(i).tolerance;
    found[i] = is_unbounded || error == 0 ? 0 : error / (tolerance * std::abs(value));
    if (!std::isfinite(value) || std::isnan(error)) {
      found[i] = HUGE_VAL;
    } else if (found[i] > enough) {
      model = model ? std::move(model) : model_();
      found[i] = std::min(found[i], error / (tolerance * size_of_terms(problem_.quantities[i], *model)));
    }
  }
  return found;
}

std::string QuantityCheck::complaint(std::span<const QuantityValue> quantities, End end) const {
  const std::vector<double> all = excesses(quantities);
  const auto worst = std::ranges::max_element(all);
  if (worst == all.end() || *worst <= 1) {
    return {};
  }
  const QuantityValue& quantity = quantities[worst - all.begin()];
  const std::string start = "The fields meet the tolerance, but the quantity " + in_quotes(quantity.name);
  if (!std::isfinite(quantity.value)) {
    return start + " is not finite.";
  }
  return start + " does not: " + brief(quantity.value) + " has an estimated error of " +
         brief(quantity.estimated_error) + ", which is over " +
         brief(problem_.quantities[worst - all.begin()].tolerance) + " of the size of its terms. " +
         (end == End::Budget ? "Try a larger budget, or give"
                             : "It may be a small difference of large parts. State it in another way, or give") +
         " it a `tolerance` of its own.";
}

std::string describe_unbounded(std::span<const QuantityValue> quantities) {
  std::string text;
  for (const QuantityValue& quantity : quantities) {
    if (quantity.is_unbounded) {
      text += " The quantity " + in_quotes(quantity.name) +
              " is unbounded: it is taken at a corner or a jump where the solution is singular, and grows with every "
              "refinement.";
    }
  }
  return text;
}

} // namespace pwnn
