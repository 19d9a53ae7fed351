#include "model/expr/complex_functions.hpp"

#include "model/expr/functions.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <array>

namespace pwnn {
namespace {

/// In their first argument.
constexpr auto linear = std::to_array<std::string_view>(
    {"dx", "dy", "dz", "dt", "dn", "laplace", "diff", "grad", "div", "curl", "tr", "sym", "transpose"});
/// They conjugate neither side.
constexpr auto products = std::to_array<std::string_view>({"dot", "cross", "inner", "outer"});

using Analytic = std::pair<std::string_view, Complex (*)(const Complex&)>;
constexpr auto analytic = std::to_array<Analytic>({{"exp", exp},
                                                   {"log", log},
                                                   {"ln", log},
                                                   {"sqrt", sqrt},
                                                   {"sin", sin},
                                                   {"cos", cos},
                                                   {"sinh", sinh},
                                                   {"cosh", cosh},
                                                   {"tan", [](const Complex& z) { return sin(z) / cos(z); }},
                                                   {"tanh", [](const Complex& z) { return sinh(z) / cosh(z); }},
                                                   {"sech", [](const Complex& z) { return Complex(1, 0) / cosh(z); }}});

Quantity modulus(const Vector& parts) {
  Expr square;
  std::ranges::for_each(parts, [&](const Expr& part) { square = square + pow(part, 2); });
  Quantity root = sqrt(square);
  root.square = square;
  return root;
}

} // namespace

Quantity raised(const Quantity& base, const Quantity& exponent) {
  if (base.is_complex() || exponent.is_complex()) {
    return pow(base.complex(), exponent.complex());
  }
  return base.square ? pow(*base.square, exponent.scalar() / 2) : pow(base.scalar(), exponent.scalar());
}

Quantity call_on_complex(const std::string& name, const std::vector<Quantity>& arguments, const Frame& frame) {
  const Quantity& first = arguments.front();
  const auto on_real = [&](const std::vector<Quantity>& own) {
    return call_builtin(name, own, frame).value_or(Quantity());
  };
  if (std::ranges::count(linear, name) > 0) {
    std::vector<Quantity> own;
    std::ranges::transform(arguments, std::back_inserter(own),
                           [&](const Quantity& q) { return &q == &first ? q.real_part() : q.scalar(); });
    Quantity real = on_real(own);
    own.front() = first.imaginary_part();
    return with_parts(std::move(real), on_real(own));
  }
  if (std::ranges::count(products, name) > 0) {
    return bilinear(first, arguments[1], [&](const Quantity& a, const Quantity& b) { return on_real({a, b}); });
  }
  if (const auto* found = std::ranges::find(analytic, name, &Analytic::first); found != analytic.end()) {
    return found->second(first.complex());
  }
  if (name == "abs" || name == "norm") {
    return modulus(name == "abs" ? Quantity(first.complex()).parts() : first.parts());
  }
  throw InputError("'" + name + "' takes no complex values; take re(...), im(...) or abs(...) first");
}

} // namespace pwnn
