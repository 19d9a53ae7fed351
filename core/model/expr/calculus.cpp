#include "base/limits.hpp"
#include "model/expr/derivative.hpp"
#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// An expression without a frame is fine as long as nothing in it varies.
const Frame& frame_of(const Expr& e) {
  if (e.frame().axes() == 0 && e.id()->axes != 0) {
    throw InputError("cannot tell the axes of an expression whose leaves have no frame");
  }
  return e.frame();
}

bool may_break_along(const Expr& e, int axis) {
  return std::ranges::any_of(post_order({e}), [&](const Expr& node) {
    return node.id()->may_vary_along(axis) &&
           (is_step(node.op()) || is_kink(node.op()) || node.op() == Op::Delta || is_region(node));
  });
}

Expr space_derivative(const Expr& e, int axis, const std::string& name) {
  const Frame& frame = e.frame();
  if (frame.axes() > 0 && axis >= frame.space) {
    throw InputError("'" + name + "' needs " + std::to_string(axis + 1) + " space dimension(s), but the domain has " +
                     std::to_string(frame.space));
  }
  return diff(e, axis);
}

} // namespace

Expr diff(const Expr& e, int axis) {
  if (!contains(e, Op::Field) && !may_break_along(e, axis)) {
    Differentiator differentiator;
    return differentiator.along(differentiator.expand(e), axis);
  }
  if (e.id()->order >= limits::derivative_order) {
    throw InputError("this is a derivative of order " + std::to_string(e.id()->order + 1) +
                     " of an unknown, and the limit is " + std::to_string(limits::derivative_order) +
                     "; add an unknown that equals a lower derivative");
  }
  return make_node(Op::Partial, {e}, axis);
}

Expr dx(const Expr& e) {
  return space_derivative(e, 0, "dx");
}

Expr dy(const Expr& e) {
  return space_derivative(e, 1, "dy");
}

Expr dz(const Expr& e) {
  return space_derivative(e, 2, "dz");
}

Expr dt(const Expr& e) {
  const Frame& frame = frame_of(e);
  if (frame.axes() > 0 && !frame.time) {
    throw InputError("'dt' needs time, but the domain has none; add time = [start, end] under [domain]");
  }
  return diff(e, frame.time_axis());
}

Expr dn(const Expr& e) {
  return dot(normal(e.frame()), grad(e));
}

Vector grad(const Expr& e) {
  Vector gradient(frame_of(e).space);
  for (int axis = 0; axis < std::ssize(gradient); ++axis) {
    gradient[axis] = diff(e, axis);
  }
  return gradient;
}

Expr div(const Vector& v) {
  const Frame frame = common_frame(v);
  if (frame.axes() > 0 && std::ssize(v) != frame.space) {
    throw InputError("'div' needs a vector of " + std::to_string(frame.space) + ", not of " + std::to_string(v.size()));
  }
  Expr sum;
  for (int axis = 0; axis < std::ssize(v); ++axis) {
    sum = sum + diff(v[axis], axis);
  }
  return sum;
}

Expr laplace(const Expr& e) {
  return div(grad(e)).in(e.frame());
}

Vector normal(const Frame& frame) {
  Vector outward(frame.space);
  for (int axis = 0; axis < frame.space; ++axis) {
    outward[axis] = column(axis).in(frame);
  }
  return outward;
}

Expr expand(const Expr& e) {
  return Differentiator().expand(e);
}

Expr sensitivity(const Expr& e, const Expr& leaf) {
  Differentiator differentiator;
  return differentiator.by_leaf(differentiator.expand(e), leaf);
}

Expr substitute_fields(const Expr& e, const Vector& fields, const Vector& scalars) {
  Differentiator differentiator;
  return substitute(differentiator.expand(e), [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() == Op::Scalar && leaf.index() < std::ssize(scalars)) {
      return scalars[leaf.index()];
    }
    if (leaf.op() != Op::Field || leaf.index() >= std::ssize(fields)) {
      return std::nullopt;
    }
    Expr value = differentiator.expand(fields[leaf.index()]);
    for (const int axis : leaf.derivative()) {
      value = differentiator.along(value, axis);
    }
    return value;
  });
}

} // namespace pwnn
