#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace pwnn {

/// What each physical group of cells is called in expressions, from its name in the file and a tag that it has.
/// Warns where that is not plain to see.
std::map<std::string, std::vector<std::string>> material_names(const std::map<std::string, std::int64_t>& groups,
                                                               std::vector<std::string>& warnings);

} // namespace pwnn
