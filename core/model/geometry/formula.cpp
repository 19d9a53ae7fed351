#include "model/geometry/formula.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

using Operation = Formula::Operation;

double combine(Operation operation, double left, double right) {
  if (operation == Operation::Union) {
    return std::max(left, right);
  }
  return std::min(left, operation == Operation::Difference ? -right : right);
}

bool combine(Operation operation, bool left, bool right) {
  return operation == Operation::Union ? left || right : left && right == (operation == Operation::Intersection);
}

} // namespace

double total_volume(const std::vector<SharedSolid>& solids) {
  double volume = 0;
  for (const SharedSolid& solid : solids) {
    volume += solid->volume();
  }
  return volume;
}

std::size_t Formula::add(const SharedSolid& leaf) {
  if (!leaves_.empty() && leaf->dimension() != leaves_[0]->dimension()) {
    throw InputError("shapes of " + std::to_string(leaves_[0]->dimension()) + " and " +
                     std::to_string(leaf->dimension()) + " dimensions cannot be combined");
  }
  const std::size_t index = std::ranges::find(leaves_, leaf) - leaves_.begin();
  if (index == leaves_.size()) {
    leaves_.push_back(leaf);
  }
  return add(Operation::Leaf, index, 0);
}

std::size_t Formula::add(const Formula& other) {
  const std::size_t first = terms_.size();
  for (const Term& term : other.terms_) {
    if (term.operation == Operation::Leaf) {
      add(other.leaves_[term.left]);
    } else {
      add(term.operation, first + term.left, first + term.right);
    }
  }
  return root();
}

std::size_t Formula::add(Operation operation, std::size_t left, std::size_t right) {
  if (terms_.size() + 1 >= 2 * limits::shape_operands) {
    throw InputError("more than " + std::to_string(limits::shape_operands) + " shapes are combined; use a mesh");
  }
  terms_.push_back({operation, left, right});
  return root();
}

template <class Value> double Formula::evaluate(std::size_t term, const Value& of_leaf) const {
  const auto [operation, left, right] = terms_[term];
  return operation == Operation::Leaf ? of_leaf(left)
                                      : combine(operation, evaluate(left, of_leaf), evaluate(right, of_leaf));
}

double Formula::clearance(const double* x) const {
  return evaluate(root(), [&](std::size_t leaf) { return leaves_[leaf]->clearance(x); });
}

bool Formula::confines(std::size_t leaf, bool inside) const {
  // Logic in three values, with 0 for unknown: a point on the other side of the leaf must be out.
  const double other_side = inside ? -1 : 1;
  return evaluate(root(), [&](std::size_t k) { return k == leaf ? other_side : 0; }) < 0;
}

bool Formula::holds(std::size_t term, const double* x) const {
  const auto [operation, left, right] = terms_[term];
  if (operation == Operation::Leaf) {
    return leaves_[left]->holds(x);
  }
  const bool in_left = holds(left, x);
  const bool is_decided = in_left == (operation == Operation::Union);
  return is_decided ? in_left : combine(operation, in_left, holds(right, x));
}

Formula::Crossing Formula::cross(std::size_t term, const double* before, const double* after) const {
  const auto [operation, left, right] = terms_[term];
  if (operation == Operation::Leaf) {
    return {leaves_[left]->holds(before), leaves_[left]->holds(after), left};
  }
  const Crossing a = cross(left, before, after);
  const Crossing b = cross(right, before, after);
  return {combine(operation, a.before, b.before), combine(operation, a.after, b.after),
          a.before != a.after ? a.leaf : b.leaf};
}

Bounds Formula::bounds(std::size_t term) const {
  const auto [operation, left, right] = terms_[term];
  if (operation == Operation::Leaf) {
    return leaves_[left]->bounds();
  }
  Bounds result = bounds(left);
  if (operation == Operation::Union) {
    extend(result, bounds(right));
  } else if (operation == Operation::Intersection) {
    result = overlap(result, bounds(right));
  }
  return result;
}

std::vector<SharedSolid> Formula::cover(std::size_t term) const {
  const auto [operation, left, right] = terms_[term];
  if (operation == Operation::Leaf) {
    return {leaves_[left]};
  }
  std::vector<SharedSolid> first = cover(left);
  std::vector<SharedSolid> second = cover(right);
  if (operation == Operation::Union) {
    std::erase_if(second, [&](const SharedSolid& solid) { return std::ranges::count(first, solid) > 0; });
    first.insert(first.end(), second.begin(), second.end());
  }
  return operation == Operation::Intersection && total_volume(second) < total_volume(first) ? second : first;
}

std::optional<Formula> Formula::restricted(const std::vector<std::size_t>& near) const {
  Formula local;
  local.leaves_ = leaves_;
  return restrict_term(root(), near, local.terms_) ? std::optional(std::move(local)) : std::nullopt;
}

bool Formula::restrict_term(std::size_t term, const std::vector<std::size_t>& near, std::vector<Term>& kept) const {
  const auto [operation, left, right] = terms_[term];
  const std::size_t first = kept.size();
  if (operation == Operation::Leaf) {
    if (std::ranges::binary_search(near, left)) {
      kept.push_back(terms_[term]);
    }
    return kept.size() > first;
  }
  const bool has_left = restrict_term(left, near, kept);
  const std::size_t after_left = kept.size();
  const bool has_right = restrict_term(right, near, kept);
  if (has_left && has_right) {
    kept.push_back({operation, after_left - 1, kept.size() - 1});
  } else if (!combine(operation, has_left, has_right)) {
    kept.resize(first);
  }
  return kept.size() > first;
}

} // namespace pwnn
