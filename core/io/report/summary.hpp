#pragma once

#include "io/results/run_result.hpp"

#include <string>

namespace pwnn {

enum class TableStyle { Terminal, Markdown, Latex, Html };

/// Errors, estimate, time and status as mean ± deviation over seeds, for each sweep point and method. Tables of the
/// quantities, of the inferred scalars and of a sweep over two keys follow where they apply. Ends in a line break.
std::string summary_tables(const RunResult& result, TableStyle style);

} // namespace pwnn
