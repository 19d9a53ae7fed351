#pragma once

#include "form/rows/local_terms.hpp"
#include "pwnn/method.hpp"

namespace pwnn {

/// What the rows of a problem on patches depend on, beside the space and the present solution.
struct RowSetting {
  const Problem& problem;
  const Selection& method;
  Registry& registry;
  std::vector<double> sizes; ///< The typical variation of each field.
  Random random;
  /// For a method that minimises an energy: what each equation is divided by, since all patches must agree on it.
  std::vector<double> energy_sizes = {};
  double tie_weight = 1; ///< Multiplies the rows of ties and conditions.
  /// In a march, the fields from this one on are time derivatives of those before. 0 if there are none.
  int first_rate = 0;
};

/// Blocks, with what each of their rows says.
struct NamedBlocks {
  Blocks blocks;
  std::vector<std::vector<const std::string*>> names; ///< For each block: one for each row of a group, or one for all.
  std::vector<double> weights;                        ///< For each block: what its mean square counts in the loss.
};

/// Builds a problem's rows on patches. Each row is divided by the size of its terms at its patch's own wave number, and
/// weighted so that the sum of squares measures the error's energy. Units and the patches' sizes then drop out.
class PatchRows {
public:
  /// All arguments outlive this.
  PatchRows(const RowSetting& setting, PatchSpace& space, std::span<const double> parameters);

  /// The method's rows, patch by patch, then the conditions, the ties and the constraints.
  [[nodiscard]] Blocks for_method();
  /// The same with the equations in strong form, at nodes that the method never saw.
  [[nodiscard]] NamedBlocks for_check();

private:
  using Covered = std::set<std::pair<std::size_t, std::size_t>>;

  const Expr& in_material(const Expr& e, int patch);
  /// With the sources that lie in the patch.
  [[nodiscard]] Expr residual_in(const Equation& equation, int patch, bool is_on_wall = false);
  /// The measure of a set in a patch, over that of the layer in which the patch's features decay.
  [[nodiscard]] double weight_of(double measure, int axes, int patch) const;
  /// In a march, a residual fades within the distance that a slab diffuses over. Where the time derivatives lead, all
  /// patches then weigh by their volume alone, which keeps the march stable. This is the factor to the steady weight.
  [[nodiscard]] double slab_factor(int patch);
  void weigh_by_stiffness();
  [[nodiscard]] std::vector<ScaledEquation> scaled_equations(int patch);
  Covered add_method(int patch, Blocks& blocks);
  void add_walls(int patch, const CutCellRule& rule, const RuleEmphases& emphases, const Covered& covered,
                 double weight, NamedBlocks& rows);
  void add_ties(bool with_flux, double weight, NamedBlocks& rows);
  void add_constraints(double weight, NamedBlocks& rows);
  void add_piece_ties(double weight, NamedBlocks& rows);
  void add_nonlocal(CutCellRule const Patch::*rule, NamedBlocks& rows);

  const RowSetting& setting_;
  const Problem& problem_;
  PatchSpace& space_;
  std::span<const double> parameters_;
  int dimension_;
  double length_;
  LocalTerms terms_;
  std::vector<double> patch_factors_;
  std::vector<std::size_t> condition_of_; ///< For each part of the boundary.
  std::map<std::pair<const Node*, Label>, std::pair<Expr, Expr>> in_materials_;
  std::map<std::pair<const Node*, double>, std::pair<Expr, ScaledEquation>> scaled_;
};

/// The side of a cube of the domain's volume.
double typical_length(const Domain& domain);

} // namespace pwnn
