// The notation that plugins write equations in.

#include "pwnn/error.hpp"
#include "pwnn/expr.hpp"

namespace pwnn {
namespace {

Vector entrywise(Op op, const Vector& a, const Vector& b) {
  if (a.size() != b.size()) {
    throw InputError("vectors of " + std::to_string(a.size()) + " and " + std::to_string(b.size()) +
                     " entries do not match");
  }
  Vector result;
  result.reserve(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    result.push_back(apply(op, {a[i], b[i]}));
  }
  return result;
}

} // namespace

Expr operator+(const Expr& a, const Expr& b) {
  return apply(Op::Add, {a, b});
}

Expr operator-(const Expr& a, const Expr& b) {
  return apply(Op::Subtract, {a, b});
}

Expr operator*(const Expr& a, const Expr& b) {
  return apply(Op::Multiply, {a, b});
}

Expr operator/(const Expr& a, const Expr& b) {
  return apply(Op::Divide, {a, b});
}

Expr operator<(const Expr& a, const Expr& b) {
  return apply(Op::Less, {a, b});
}

Expr operator<=(const Expr& a, const Expr& b) {
  return apply(Op::LessEqual, {a, b});
}

Expr operator&&(const Expr& a, const Expr& b) {
  return apply(Op::And, {a, b});
}

Expr operator||(const Expr& a, const Expr& b) {
  return apply(Op::Or, {a, b});
}

Expr operator>(const Expr& a, const Expr& b) {
  return b < a;
}

Expr operator>=(const Expr& a, const Expr& b) {
  return b <= a;
}

Expr operator-(const Expr& a) {
  return apply(Op::Negate, {a});
}

Expr operator!(const Expr& a) {
  return apply(Op::Not, {a});
}

Expr where(const Expr& condition, const Expr& a, const Expr& b) {
  return apply(Op::Where, {condition, a, b});
}

Expr pow(const Expr& base, const Expr& exponent) {
  return apply(Op::Power, {base, exponent});
}

Expr atan2(const Expr& y, const Expr& x) {
  return apply(Op::Atan2, {y, x});
}

Expr min(const Expr& a, const Expr& b) {
  return apply(Op::Min, {a, b});
}

Expr max(const Expr& a, const Expr& b) {
  return apply(Op::Max, {a, b});
}

Expr sin(const Expr& e) {
  return apply(Op::Sin, {e});
}

Expr cos(const Expr& e) {
  return apply(Op::Cos, {e});
}

Expr tan(const Expr& e) {
  return apply(Op::Tan, {e});
}

Expr sinh(const Expr& e) {
  return apply(Op::Sinh, {e});
}

Expr cosh(const Expr& e) {
  return apply(Op::Cosh, {e});
}

Expr tanh(const Expr& e) {
  return apply(Op::Tanh, {e});
}

Expr exp(const Expr& e) {
  return apply(Op::Exp, {e});
}

Expr log(const Expr& e) {
  return apply(Op::Log, {e});
}

Expr sqrt(const Expr& e) {
  return apply(Op::Sqrt, {e});
}

Expr abs(const Expr& e) {
  return apply(Op::Abs, {e});
}

Vector operator+(const Vector& a, const Vector& b) {
  return entrywise(Op::Add, a, b);
}

Vector operator-(const Vector& a, const Vector& b) {
  return entrywise(Op::Subtract, a, b);
}

Vector operator*(const Expr& factor, const Vector& v) {
  return entrywise(Op::Multiply, Vector(v.size(), factor), v);
}

Expr dot(const Vector& a, const Vector& b) {
  Expr sum;
  for (const Expr& term : entrywise(Op::Multiply, a, b)) {
    sum = sum + term;
  }
  return sum;
}

} // namespace pwnn
