#include "model/problem/parts.hpp"

#include "base/wording.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {

std::vector<std::string> part_names(const Domain& domain) {
  std::vector<std::string> names = {"boundary"};
  for (const BoundaryPart& part : domain.parts()) {
    for (const std::string& name : part.names) {
      if (std::ranges::find(names, name) == names.end()) {
        names.push_back(name);
      }
    }
  }
  return names;
}

std::vector<int> parts_named(const Domain& domain, const std::string& name) {
  if (domain.parts().empty()) {
    throw InputError(why_no_boundary(domain));
  }
  std::vector<int> all(domain.parts().size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<int> named = all;
  std::erase_if(named, [&](int part) { return std::ranges::count(domain.parts()[part].names, name) == 0; });
  if (!named.empty() || name == "boundary") {
    return named.empty() ? all : named;
  }
  if (const int axis = periodic_face(domain, name); axis >= 0) {
    throw InputError(in_quotes(name) + " is no part of the boundary: the domain is periodic in " +
                     domain.axis_names()[axis]);
  }
  throw InputError("no part of the boundary is called " + in_quotes(name) + suggestion(name, part_names(domain)));
}

int periodic_face(const Domain& domain, const std::string& name) {
  for (int axis = 0; axis < domain.frame().space; ++axis) {
    const std::string& letter = domain.axis_names()[axis];
    if (domain.is_periodic(axis) && (name.ends_with(letter + "_min") || name.ends_with(letter + "_max"))) {
      return axis;
    }
  }
  return -1;
}

std::string why_no_boundary(const Domain& domain) {
  return std::string("the domain has no boundary, since ") +
         (domain.frame().space == 0 ? "it has no space" : "it is periodic");
}

std::string parts_text(const Domain& domain, const std::vector<int>& parts) {
  std::vector<std::string> names;
  for (const int part : parts) {
    const std::string& name = domain.parts().at(part).names.front();
    if (names.empty() || names.back() != name) {
      names.push_back(name);
    }
  }
  return joined(names);
}

} // namespace pwnn
