#pragma once

#include "model/geometry/solid.hpp"

namespace pwnn {

/// Unions, differences and intersections of elementary shapes, the leaves. Its value is the term added last.
class Formula {
public:
  enum class Operation { Leaf, Union, Difference, Intersection };

  /// How the set changes between two points that lie close together.
  struct Crossing {
    bool before = false;
    bool after = false;
    std::size_t leaf = 0; ///< If they differ, the leftmost leaf whose boundary causes that.
  };

  /// These give the new term's index.
  std::size_t add(const SharedSolid& leaf);
  std::size_t add(const Formula& other);
  std::size_t add(Operation operation, std::size_t left, std::size_t right);

  [[nodiscard]] const std::vector<SharedSolid>& leaves() const { return leaves_; }
  [[nodiscard]] bool holds(const double* x) const { return holds(root(), x); }
  /// As `Shape::clearance`, but also zero where two leaves abut.
  [[nodiscard]] double clearance(const double* x) const;
  [[nodiscard]] Crossing cross(const double* before, const double* after) const { return cross(root(), before, after); }
  /// Whether the formula alone shows that the set lies wholly inside that leaf, or wholly outside it.
  [[nodiscard]] bool confines(std::size_t leaf, bool inside) const;
  /// Perhaps larger than needed.
  [[nodiscard]] Bounds bounds() const { return bounds(root()); }
  /// Leaves of small total volume that together hold the set.
  [[nodiscard]] std::vector<SharedSolid> cover() const { return cover(root()); }
  /// A shorter formula for a place that only the leaves in `near`, ascending, reach. None if the set is empty there.
  [[nodiscard]] std::optional<Formula> restricted(const std::vector<std::size_t>& near) const;

private:
  struct Term {
    Operation operation;
    std::size_t left; ///< Or the leaf's index.
    std::size_t right;
  };

  [[nodiscard]] std::size_t root() const { return terms_.size() - 1; }
  /// Union is the maximum, intersection the minimum, and the complement changes the sign.
  template <class Value> [[nodiscard]] double evaluate(std::size_t term, const Value& of_leaf) const;
  [[nodiscard]] bool holds(std::size_t term, const double* x) const;
  [[nodiscard]] Crossing cross(std::size_t term, const double* before, const double* after) const;
  [[nodiscard]] Bounds bounds(std::size_t term) const;
  [[nodiscard]] std::vector<SharedSolid> cover(std::size_t term) const;
  /// Appends what is left of a term. False, and nothing appended, if it is empty.
  bool restrict_term(std::size_t term, const std::vector<std::size_t>& near, std::vector<Term>& kept) const;

  std::vector<SharedSolid> leaves_;
  std::vector<Term> terms_;
};

double total_volume(const std::vector<SharedSolid>& solids);

} // namespace pwnn
