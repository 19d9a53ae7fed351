#pragma once

#include "pwnn/domain.hpp"

#include <string>
#include <vector>

/// The names by which a recipe refers to parts of the boundary.
namespace pwnn {

/// "boundary", and every name that a part answers to.
std::vector<std::string> part_names(const Domain& domain);

/// Indices into `Domain::parts()`. "boundary" is all of them, unless a part is called so.
/// Throws InputError where there are none.
std::vector<int> parts_named(const Domain& domain, const std::string& name);

/// The axis whose periodic face has that name, or -1.
int periodic_face(const Domain& domain, const std::string& name);

/// "the domain has no boundary, since ...", for one that has no parts.
std::string why_no_boundary(const Domain& domain);

/// The most specific names of these parts, with commas.
std::string parts_text(const Domain& domain, const std::vector<int>& parts);

} // namespace pwnn
