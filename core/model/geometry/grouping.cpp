#include "model/geometry/grouping.hpp"

#include "base/wording.hpp"

#include <algorithm>

namespace pwnn {
namespace {

std::size_t count_named(const std::vector<BoundaryPart>& parts, const std::string& name) {
  return std::ranges::count_if(parts,
                               [&](const BoundaryPart& part) { return std::ranges::count(part.names, name) > 0; });
}

} // namespace

std::vector<Face> make_faces(const std::string& shape, const std::vector<std::vector<std::string>>& group_names,
                             GroupedPieces pieces, std::vector<std::string>& warnings) {
  // The pieces in no group come last.
  if (auto unnamed = pieces.extract(std::vector<std::size_t>{})) {
    unnamed.key() = {group_names.size()};
    pieces.insert(std::move(unnamed));
  }
  const std::vector<std::string> no_group = {shape + ".unnamed"};
  std::vector<BoundaryPart> parts;
  for (const auto& [groups, own] : pieces) {
    std::vector<std::string>& names = parts.emplace_back().names;
    for (const std::size_t group : groups) {
      std::ranges::copy(group < group_names.size() ? group_names[group] : no_group, std::back_inserter(names));
    }
  }
  const auto warn = [&](const std::string& group, const std::string& clash) {
    warnings.push_back("the name of the group " + in_quotes(group) + " has two meanings: " + clash);
  };
  const auto is_partial = [&](const std::string& group) { return count_named(parts, group) % parts.size() != 0; };
  if (is_partial(shape)) {
    warn(shape, "it is also the shape's. It stands for the group alone; rename the shape to name all its boundary");
  }
  if (is_partial("boundary")) {
    warn("boundary", "as a key, it also takes every part that no other key names. Write \"" + shape +
                         ".boundary\" for the group alone");
  }
  if (count_named(parts, "initial") > 0) {
    warn("initial", "as a key, it is the start of time. Write \"" + shape + ".initial\" for the group");
  }
  if (count_named(parts, "unnamed") > 0 && pieces.contains({group_names.size()})) {
    warn("unnamed", "\"" + shape + ".unnamed\" also takes the facets that are in no group");
  }
  const bool names_group = count_named(parts, shape) > 0;
  std::vector<Face> faces;
  for (auto& [groups, own] : pieces) {
    BoundaryPart& part = parts[faces.size()];
    part.names.insert(part.names.end(), names_group ? 0 : 1, shape);
    faces.emplace_back(std::move(part), std::move(own));
  }
  return faces;
}

} // namespace pwnn
