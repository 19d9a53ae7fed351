#include "base/text.hpp"
#include "io/report/lattice.hpp"
#include "io/report/markup.hpp"
#include "pwnn/engine.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <bit>

namespace pwnn {
namespace {

using namespace report;

std::vector<std::string> column_names(const Model& model, const std::vector<NamedExpr>& quantities) {
  std::vector<std::string> names = model.names.axes;
  std::ranges::transform(quantities, std::back_inserter(names), &NamedExpr::name);
  return names;
}

/// Each point's coordinates, then the quantities there.
Points rows_of(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points) {
  const Points values = evaluate_quantities(model, quantities, points);
  Points rows{points.columns + values.columns};
  for (std::size_t i = 0; i < points.size(); ++i) {
    rows.values.insert(rows.values.end(), points[i], points[i] + points.columns);
    rows.values.insert(rows.values.end(), values[i], values[i] + values.columns);
  }
  return rows;
}

} // namespace

std::vector<NamedExpr> model_quantities(const Model& model) {
  std::vector<NamedExpr> quantities;
  for (std::size_t i = 0; i < model.names.fields.size(); ++i) {
    quantities.push_back({model.names.fields[i], field(static_cast<int>(i), model.windows.front().ansatz.frame)});
  }
  for (std::size_t i = 0; i < model.names.scalars.size(); ++i) {
    quantities.push_back({model.names.scalars[i], scalar(static_cast<int>(i))});
  }
  return quantities;
}

Points evaluate_quantities(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points) {
  Vector expressions(quantities.size());
  std::ranges::transform(quantities, expressions.begin(), &NamedExpr::expression);
  return evaluate(model, expressions, points);
}

std::vector<double> column_of(const Points& table, std::size_t column) {
  std::vector<double> values(table.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = table[i][column];
  }
  return values;
}

Points export_points(const Domain& domain, const ExportGrid& grid) {
  const Lattice lattice(domain, grid);
  Points inside{lattice.points.columns};
  for (std::size_t i = 0; i < lattice.points.size(); ++i) {
    if (domain.contains(lattice.points[i])) {
      inside.values.insert(inside.values.end(), lattice.points[i], lattice.points[i] + inside.columns);
    }
  }
  if (inside.size() == 0) {
    throw InputError("no point of the export's grid lies in the domain; raise the resolution or move the slice");
  }
  Points series{inside.columns};
  for (std::size_t time = 0; time < lattice.times.size(); ++time) {
    std::ranges::copy(lattice.at_time(inside, time).values, std::back_inserter(series.values));
  }
  return lattice.times.empty() ? inside : series;
}

std::string to_csv(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points) {
  std::string text;
  for (const std::string& name : column_names(model, quantities)) {
    text += (text.empty() ? "" : ",") + csv_text(name);
  }
  const Points rows = rows_of(model, quantities, points);
  for (std::size_t i = 0; i < rows.values.size(); ++i) {
    text.append(i % rows.columns == 0 ? "\n" : ",").append(exact_text(rows.values[i]));
  }
  return text + '\n';
}

std::string to_npy(const Model& model, const std::vector<NamedExpr>& quantities, const Points& points) {
  static_assert(std::endian::native == std::endian::little, "the exports declare little-endian numbers");
  const std::vector<std::string> names = column_names(model, quantities);
  std::string header = "{'descr': [";
  for (const std::string& name : names) {
    if (std::ranges::count(names, name) > 1) {
      throw InputError("'" + name + "' would name two columns of the NumPy array");
    }
    header += (header.ends_with('[') ? "(" : ", (") + python_text(name) + ", '<f8')";
  }
  header += "], 'fortran_order': False, 'shape': (" + std::to_string(points.size()) + ",), }";
  // Version 3 allows UTF-8 in the names. The data starts at a multiple of 64 bytes.
  constexpr std::size_t preamble = 12;
  header.append(63 - (preamble + header.size()) % 64, ' ').append("\n");
  return std::string("\x93NUMPY\3\0", 8) + raw_bytes(std::vector{static_cast<std::uint32_t>(header.size())}) + header +
         raw_bytes(rows_of(model, quantities, points).values);
}

} // namespace pwnn
