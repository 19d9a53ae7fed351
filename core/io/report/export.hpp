#pragma once

#include "pwnn/domain.hpp"
#include "pwnn/network.hpp"

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace pwnn {

/// An expression in a model's fields, and what to call it.
struct NamedExpr {
  std::string name;
  Expr expression;
};

/// The model's fields, then its inferred scalars.
std::vector<NamedExpr> model_quantities(const Model& model);

/// One column for each quantity.
Points evaluate_quantities(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points);
std::vector<double> column_of(const Points& table, std::size_t column);

/// The grid on which a model is exported.
struct ExportGrid {
  int resolution = 0; ///< Points along the longest axis of space. 0 chooses by the dimension.
  int times = 0;      ///< 0 chooses.
  /// Axes that keep one value, by name. Parameters, and space axes past the third, otherwise keep their middle.
  std::map<std::string, double> fixed = {};
};

/// The grid's points that lie in the domain, time running slowest. Throws InputError for a bad grid.
Points export_points(const Domain& domain, const ExportGrid& grid);

/// The points' coordinates and the quantities there, at full precision.
std::string to_csv(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points);
/// The same as a NumPy array with a named field for each column.
std::string to_npy(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points);

struct ExportedFile {
  std::string name;
  std::string bytes;
};

/// For ParaView: STEM.vtu, or with time STEM_0000.vtu, ... and last STEM.pvd. Hands over one file at a time.
void to_vtk(const Model& model, const std::vector<NamedExpr>& quantities, const Domain& domain, const ExportGrid& grid,
            const std::string& stem, const std::function<void(const ExportedFile&)>& save);

} // namespace pwnn
