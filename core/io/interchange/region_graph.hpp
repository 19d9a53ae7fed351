#pragma once

#include "io/interchange/graph.hpp"
#include "io/interchange/region_tables.hpp"

namespace pwnn::interchange {

/// 1 for the points that lie in the region, and 0 for the others. Each coordinate has N entries.
Value in_region(const RegionTables& tables, const std::vector<Value>& coordinates);

} // namespace pwnn::interchange
