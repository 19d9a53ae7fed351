#pragma once

/// @file
/// Equations in complex unknowns. Nothing below the ProblemBuilder sees them: each is two real fields.

#include "pwnn/expr.hpp"

#include <concepts>
#include <utility>

namespace pwnn {

/// A complex expression, as its two real parts. Roots, logarithms and powers take the principal branch.
///
///     const Complex psi = problem.complex_unknown("psi");
///     problem.equation(Complex(0, 1) * dt(psi), -0.5 * laplace(psi));
struct Complex {
  /// real + i·imaginary. Numbers convert, so `Complex(0, 1)` is i.
  Complex(Expr real, Expr imaginary) : re(std::move(real)), im(std::move(imaginary)) {}
  /// A real expression, with no imaginary part.
  Complex(Expr real) : re(std::move(real)) {} // NOLINT(google-explicit-constructor): equations read as on paper

  Expr re;
  Expr im;
};

/// @name Arithmetic
/// @{

/// Complex arithmetic, written out in the real parts. Either operand may be a real Expr.
Complex operator+(const Complex& a, const Complex& b);
Complex operator-(const Complex& a, const Complex& b);
Complex operator-(const Complex& a);
Complex operator*(const Complex& a, const Complex& b);
/// A template, so that it does not compete for a number times a real expression.
template <std::same_as<Complex> Z> Complex operator*(double factor, const Z& z) {
  return {factor * z.re, factor * z.im};
}
Complex operator/(const Complex& a, const Complex& b);
/// @}

/// re - i·im.
Complex conj(const Complex& z);
/// |z|², which unlike |z| has a slope at zero.
Expr squared_modulus(const Complex& z);
/// |z|. In an equation, prefer squared_modulus() where z may vanish.
Expr abs(const Complex& z);
/// The angle from the positive real axis, in [-π, π].
Expr arg(const Complex& z);

/// @name Elementary functions
/// @{

/// Written out in real functions of the two parts. Branch cuts lie on the negative real axis.
Complex exp(const Complex& z);
Complex log(const Complex& z);
Complex sqrt(const Complex& z);
Complex pow(const Complex& base, const Complex& exponent);
Complex sin(const Complex& z);
Complex cos(const Complex& z);
Complex sinh(const Complex& z);
Complex cosh(const Complex& z);
/// @}

/// @name Derivatives
/// @{

/// The real operator on each part. It throws what that operator throws.
Complex diff(const Complex& z, int axis);
Complex dt(const Complex& z);
Complex dn(const Complex& z);
Complex laplace(const Complex& z);
/// @}

} // namespace pwnn
