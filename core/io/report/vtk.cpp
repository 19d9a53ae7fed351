#include "base/text.hpp"
#include "io/report/lattice.hpp"
#include "io/report/markup.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace pwnn {
namespace {

using namespace report;

/// The lattice's cells whose centres lie in the domain. Corners that stick out are drawn in to the boundary.
class CellMesh {
public:
  CellMesh(const Domain& domain, const Lattice& lattice)
      : points{lattice.points.columns}, domain_(domain), lattice_(lattice), numbers_(lattice.points.size(), -1) {
    const std::vector<std::size_t> offsets = corner_offsets();
    for (std::size_t node = 0; node < numbers_.size(); ++node) {
      if (starts_cell(node)) {
        add_cell(node, offsets);
      }
    }
    if (corners.empty()) {
      throw InputError("no cell of the export's grid lies in the domain; raise the resolution or move the slice");
    }
    for (const auto& [number, centres] : outside_) {
      draw_in(points[number], centres);
    }
  }

  Points points;
  std::vector<std::int64_t> corners;

private:
  /// In VTK's order: around the lower face, then around the upper one.
  [[nodiscard]] std::vector<std::size_t> corner_offsets() const {
    constexpr std::array<unsigned, 8> steps = {0, 1, 3, 2, 4, 5, 7, 6};
    std::vector<std::size_t> offsets(std::size_t{1} << lattice_.axes.size());
    for (std::size_t corner = 0; corner < offsets.size(); ++corner) {
      for (std::size_t axis = 0, stride = 1; axis < lattice_.axes.size(); stride *= lattice_.counts[axis++]) {
        offsets[corner] += (steps.at(corner) >> axis & 1U) * stride;
      }
    }
    return offsets;
  }

  [[nodiscard]] bool starts_cell(std::size_t node) const {
    for (const std::size_t count : lattice_.counts) {
      if (node % count == count - 1) {
        return false;
      }
      node /= count;
    }
    return true;
  }

  [[nodiscard]] std::vector<double> between(const double* from, const double* to, double share) const {
    std::vector<double> point(points.columns);
    std::transform(from, from + points.columns, to, point.begin(),
                   [&](double a, double b) { return std::lerp(a, b, share); });
    return point;
  }

  void add_cell(std::size_t node, const std::vector<std::size_t>& offsets) {
    const std::vector<double> centre =
        between(lattice_.points[node], lattice_.points[node + std::ranges::max(offsets)], 0.5);
    if (!domain_.contains(centre.data())) {
      return;
    }
    for (const std::size_t offset : offsets) {
      std::int64_t& number = numbers_[node + offset];
      if (number < 0) {
        const double* point = lattice_.points[node + offset];
        number = static_cast<std::int64_t>(points.size());
        points.values.insert(points.values.end(), point, point + points.columns);
        if (!domain_.contains(point)) {
          outside_[number] = {};
        }
      }
      if (const auto entry = outside_.find(number); entry != outside_.end()) {
        entry->second.push_back(centre);
      }
      corners.push_back(number);
    }
  }

  /// Bisects on the way to the middle of the cells around the point.
  void draw_in(double* point, const std::vector<std::vector<double>>& centres) const {
    std::vector<double> inside = centres.front();
    for (std::size_t i = 1; i < centres.size(); ++i) {
      inside = between(inside.data(), centres[i].data(), 1.0 / static_cast<double>(i + 1));
    }
    if (!domain_.contains(inside.data())) {
      inside = centres.front();
    }
    std::vector<double> outside(point, point + points.columns);
    for (int halving = 0; halving < 20; ++halving) {
      std::vector<double> middle = between(inside.data(), outside.data(), 0.5);
      (domain_.contains(middle.data()) ? inside : outside).swap(middle);
    }
    std::ranges::copy(inside, point);
  }

  const Domain& domain_;
  const Lattice& lattice_;
  std::vector<std::int64_t> numbers_;                                ///< Of the lattice's nodes in the mesh, or -1.
  std::map<std::int64_t, std::vector<std::vector<double>>> outside_; ///< The centres of the cells around each.
};

/// Inline binary data: its length in bytes, then the bytes, in base 64 together.
template <class Number> std::string data_array(const std::string& attributes, const std::vector<Number>& values) {
  const std::string bytes = raw_bytes(values);
  return element("DataArray " + attributes + R"( format="binary")",
                 base64(raw_bytes(std::vector<std::uint64_t>{bytes.size()}) + bytes)) +
         '\n';
}

std::string vtk_file(const std::string& type, const std::string& content) {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" +
         element("VTKFile type=\"" + type + R"(" version="1.0" byte_order="LittleEndian" header_type="UInt64")",
                 element(type, '\n' + content)) +
         '\n';
}

/// The points and cells. A slice of a solid keeps its place in space.
std::string geometry_of(const CellMesh& mesh, const Lattice& lattice, const Frame& frame) {
  std::vector<int> axes = lattice.axes;
  if (frame.space <= 3 && !axes.empty() && axes.back() < frame.space) {
    axes = {0, 1, 2};
    axes.resize(frame.space);
  }
  std::vector<double> places;
  for (std::size_t i = 0; i < mesh.points.size(); ++i) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      places.push_back(axis < axes.size() ? mesh.points[i][axes[axis]] : 0);
    }
  }
  constexpr std::array<std::uint8_t, 4> types = {1, 3, 9, 12}; // Vertex, line, quadrilateral, hexahedron.
  std::vector<std::int64_t> ends(mesh.corners.size() >> lattice.axes.size());
  for (std::size_t cell = 0; cell < ends.size(); ++cell) {
    ends[cell] = static_cast<std::int64_t>((cell + 1) << lattice.axes.size());
  }
  return element("Points", data_array(R"(type="Float64" NumberOfComponents="3")", places)) +
         element("Cells", data_array(R"(type="Int64" Name="connectivity")", mesh.corners) +
                              data_array(R"(type="Int64" Name="offsets")", ends) +
                              data_array(R"(type="UInt8" Name="types")",
                                         std::vector(ends.size(), types.at(lattice.axes.size()))));
}

std::string point_data(const std::vector<NamedExpr>& quantities, const Points& values) {
  std::string arrays;
  for (std::size_t column = 0; column < quantities.size(); ++column) {
    arrays +=
        data_array(R"(type="Float64" Name=")" + xml_text(quantities[column].name) + '"', column_of(values, column));
  }
  return element("PointData", arrays);
}

} // namespace

void to_vtk(const Model& model, const std::vector<NamedExpr>& quantities, const Domain& domain, const ExportGrid& grid,
            const std::string& stem, const std::function<void(const ExportedFile&)>& save) {
  const Lattice lattice(domain, grid);
  const CellMesh mesh(domain, lattice);
  const std::string geometry = geometry_of(mesh, lattice, domain.frame());
  const std::string piece = "Piece NumberOfPoints=\"" + std::to_string(mesh.points.size()) + "\" NumberOfCells=\"" +
                            std::to_string(mesh.corners.size() >> lattice.axes.size()) + '"';
  const auto save_piece = [&](const std::string& name, const Points& points) {
    const std::string data = point_data(quantities, evaluate_quantities(model, quantities, points));
    save({name, vtk_file("UnstructuredGrid", element(piece, data + geometry))});
  };
  if (lattice.times.empty()) {
    save_piece(stem + ".vtu", mesh.points);
    return;
  }
  std::string series;
  for (std::size_t time = 0; time < lattice.times.size(); ++time) {
    const std::string number = std::to_string(time);
    std::string name = stem + '_';
    name.append(4 - std::min<std::size_t>(number.size(), 4), '0').append(number).append(".vtu");
    save_piece(name, lattice.at_time(mesh.points, time));
    series += "<DataSet timestep=\"" + exact_text(lattice.times[time]) + "\" file=\"" + xml_text(name) + "\"/>\n";
  }
  save({stem + ".pvd", vtk_file("Collection", series)});
}

} // namespace pwnn
