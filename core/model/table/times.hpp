#pragma once

#include "model/table/moment.hpp"
#include "pwnn/table.hpp"

#include <map>

namespace pwnn::tabular {

/// The cells of one column that are dates or clock times, each with its row.
using Moments = std::vector<std::pair<std::size_t, Moment>>;

/// Fills in those columns as seconds from their origins, or gives them a fault. A column of dates completes one of
/// clock times.
void count_seconds(Table& table, const std::map<std::size_t, Moments>& columns, const TableHints& hints);

} // namespace pwnn::tabular
