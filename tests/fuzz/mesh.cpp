#include "fuzz/target.hpp"
#include "model/geometry/gmsh.hpp"
#include "pwnn/tape.hpp"

using namespace pwnn;

void read_input(std::string_view bytes) {
  const SharedShape shape = parse_mesh(bytes, "input");
  const Domain domain(shape);
  Points middle{shape->dimension()};
  for (const Interval& range : domain.bounds()) {
    middle.values.push_back(range.middle());
  }
  static_cast<void>(domain.clearance(middle[0]));
  for (const Region& region : regions(*shape)) {
    evaluate({region.indicator}, middle, middle.columns);
  }
}
