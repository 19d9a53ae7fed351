#include "base/files.hpp"
#include "io/report/export.hpp"
#include "pwnn/shapes.hpp"
#include "pwnn/table.hpp"
#include "report/fixtures.hpp"
#include "report/readers.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

void save_vtk(const ScratchFolder& folder, const std::string& stem, const Domain& domain, const Expr& shape,
              const ExportGrid& grid) {
  const Model model = simple_model(domain, 3, shape);
  std::vector<NamedExpr> quantities = model_quantities(model);
  quantities.push_back({awkward_name, 5});
  to_vtk(model, quantities, domain, grid, stem,
         [&](const ExportedFile& file) { write_file(folder / file.name, file.bytes); });
}

} // namespace

TEST_CASE("meshio reads VTU files of every dimension, with holes and times" * doctest::test_suite("readers")) {
  const ScratchFolder folder;
  const Domain plate(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {1, 0.5}, 0.3)));
  const Domain ball(make_ball("ball", {0, 0, 0}, 1));
  save_vtk(folder, "a&b", plate.with_time({0, 4}), coordinate(1) * coordinate(2), {81, 3});
  save_vtk(folder, "ball", ball, coordinate(2), {21});
  save_vtk(folder, "cut", ball, coordinate(2), {21, 0, {{"y", 0.6}}});
  save_vtk(folder, "ode", Domain().with_time({0, 2}).with_parameter("nu", {1, 3}), coordinate(1), {5});
  read_back("vtk", folder.path(), awkward_name);
}

TEST_CASE("NumPy and Python's csv read the tables, and so does pwnn" * doctest::test_suite("readers")) {
  const ScratchFolder folder;
  const Domain disc = Domain(make_ball("disc", {0, 0}, 1)).with_time({0, 1});
  const Model model = simple_model(disc, 3, coordinate(1) / 3);
  std::vector<NamedExpr> quantities = model_quantities(model);
  quantities.push_back({awkward_name, dx(quantities[0].expression)});
  const Points points = export_points(disc, {5, 2});
  REQUIRE(points.size() == 2 * 13); // The points of a 5 × 5 grid that lie in the disc.
  write_file(folder / "values.csv", to_csv(model, quantities, points));
  write_file(folder / "values.npy", to_npy(model, quantities, points));
  read_back("tables", folder.path(), awkward_name);
  for (const char* name : {"values.csv", "values.npy"}) {
    CHECK(read_table(folder / name).points({"x", "y", "t"}).values == points.values);
  }
}

TEST_CASE("a grid that cannot be exported is refused") {
  const auto message = [](const ExportGrid& grid) {
    return refusal([&] { export_points(Domain(make_ball("ball", {0, 0, 0}, 1)), grid); });
  };
  CHECK(mentions(message({0, 0, {{"t", 0}}}), "the domain has no axis 't'"));
  CHECK(mentions(message({0, 0, {{"x", 2}}}), "x = 2 lies outside [-1, 1]"));
  CHECK(mentions(message({1}), "at least 2 points"));
  CHECK(mentions(message({2}), "no point of the export's grid lies in the domain"));
  CHECK(mentions(message({100'000}), "too large"));
}
