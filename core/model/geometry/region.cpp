#include "model/geometry/region.hpp"

#include "model/geometry/saved.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr const char* saved_type = "mesh_region";

class Indicator final : public ExternalFunction {
public:
  Indicator(std::shared_ptr<const Cells> cells, Material material, double reach)
      : cells_(std::move(cells)), material_(std::move(material)), reach_(reach) {}

  double value(std::span<const double> x) const override {
    if (!std::ranges::all_of(x, is_usable_coordinate)) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    const Nearest cell = cells_->nearest(x.data());
    return cell.distance <= reach_ && std::ranges::binary_search(material_.cells, cell.item) ? 1 : 0;
  }

  std::shared_ptr<const ExternalFunction> derivative(int /*argument*/) const override { return nullptr; }
  std::string name() const override { return material_.name; }
  int arity() const override { return cells_->dimension(); }

  SavedFunction save() const override {
    Archive data;
    data.texts["name"] = material_.name;
    data.arrays["dimension"] = {static_cast<double>(arity())};
    data.arrays["reach"] = {reach_};
    data.arrays["members"].assign(material_.cells.begin(), material_.cells.end());
    std::vector<double>& nodes = data.arrays["nodes"];
    for (const Position& node : cells_->nodes()) {
      nodes.insert(nodes.end(), node.begin(), node.begin() + arity());
    }
    std::vector<double>& cells = data.arrays["cells"];
    for (std::size_t cell = 0; cell < cells_->size(); ++cell) {
      cells.insert(cells.end(), (*cells_)[cell].begin(), (*cells_)[cell].begin() + arity() + 1);
    }
    return {saved_type, std::move(data)};
  }

private:
  std::shared_ptr<const Cells> cells_;
  Material material_;
  double reach_;
};

void require(bool condition, const std::string& entry) {
  if (!condition) {
    throw InputError("a saved mesh region is damaged in its '" + entry + "'");
  }
}

std::vector<std::uint32_t> load_indices(const Archive& data, const std::string& entry, std::size_t count) {
  std::vector<std::uint32_t> indices;
  for (const double index : data.array(entry)) {
    require(index >= 0 && index < static_cast<double>(count) && index == std::floor(index), entry);
    indices.push_back(static_cast<std::uint32_t>(index));
  }
  return indices;
}

std::shared_ptr<const Cells> load_cells(const Archive& data) {
  require(data.number("dimension") == 2 || data.number("dimension") == 3, "dimension");
  const auto dimension = static_cast<int>(data.number("dimension"));
  const std::vector<double>& coordinates = data.array("nodes");
  require(coordinates.size() % dimension == 0 && std::ranges::all_of(coordinates, is_usable_coordinate), "nodes");
  std::vector<Position> nodes(coordinates.size() / dimension);
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    std::copy_n(&coordinates[node * dimension], dimension, nodes[node].begin());
  }
  const std::vector<std::uint32_t> indices = load_indices(data, "cells", nodes.size());
  require(!indices.empty() && indices.size() % (dimension + 1) == 0, "cells");
  std::vector<Simplex> cells;
  for (std::size_t first = 0; first < indices.size(); first += dimension + 1) {
    cells.push_back(make_simplex(std::span(indices).subspan(first, dimension + 1)));
  }
  return std::make_shared<Cells>(dimension, std::move(nodes), std::move(cells));
}

} // namespace

Expr region_indicator(const std::shared_ptr<const Cells>& cells, const Material& material, double reach) {
  Vector x(cells->dimension());
  for (int axis = 0; axis < cells->dimension(); ++axis) {
    x[axis] = coordinate(axis, {cells->dimension()});
  }
  return external(std::make_shared<Indicator>(cells, material, reach), x);
}

std::shared_ptr<const ExternalFunction> load_geometry_function(const SavedFunction& saved) {
  if (saved.type != saved_type) {
    return nullptr;
  }
  const auto cells = load_cells(saved.data);
  const std::vector<std::uint32_t> members = load_indices(saved.data, "members", cells->size());
  require(std::ranges::is_sorted(members), "members");
  require(saved.data.number("reach") >= 0, "reach");
  return std::make_shared<Indicator>(cells, Material{saved.data.text("name"), {members.begin(), members.end()}},
                                     saved.data.number("reach"));
}

} // namespace pwnn
