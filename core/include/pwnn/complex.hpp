#pragma once

#include "pwnn/expr.hpp"

#include <concepts>
#include <utility>

namespace pwnn {

/// A complex expression, as its two real parts. Roots, logarithms and powers take the principal branch.
///
///     const Complex psi = problem.complex_unknown("psi");
///     problem.equation(Complex(0, 1) * dt(psi), -0.5 * laplace(psi));
struct Complex {
  Complex(Expr real, Expr imaginary) : re(std::move(real)), im(std::move(imaginary)) {}
  Complex(Expr real) : re(std::move(real)) {} // NOLINT(google-explicit-constructor): equations read as on paper

  Expr re;
  Expr im;
};

Complex operator+(const Complex& a, const Complex& b);
Complex operator-(const Complex& a, const Complex& b);
Complex operator-(const Complex& a);
Complex operator*(const Complex& a, const Complex& b);
/// A template, so that it does not compete for a number times a real expression.
template <std::same_as<Complex> Z> Complex operator*(double factor, const Z& z) {
  return {factor * z.re, factor * z.im};
}
Complex operator/(const Complex& a, const Complex& b);

Complex conj(const Complex& z);
/// |z|², which unlike |z| has a slope at zero.
Expr squared_modulus(const Complex& z);
Expr abs(const Complex& z);
Expr arg(const Complex& z);
Complex exp(const Complex& z);
Complex log(const Complex& z);
Complex sqrt(const Complex& z);
Complex pow(const Complex& base, const Complex& exponent);
Complex sin(const Complex& z);
Complex cos(const Complex& z);
Complex sinh(const Complex& z);
Complex cosh(const Complex& z);

Complex diff(const Complex& z, int axis);
Complex dt(const Complex& z);
Complex dn(const Complex& z);
Complex laplace(const Complex& z);

} // namespace pwnn
