#include "model/geometry/stl.hpp"
#include "fuzz/target.hpp"
#include "model/geometry/surface_element.hpp"

using namespace pwnn;

void read_input(std::string_view bytes) {
  const Domain domain(parse_stl(bytes, "input"));
  static_cast<void>(domain.clearance(center_of(domain.bounds()).data()));
}
