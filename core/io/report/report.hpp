#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/recipe.hpp"

#include <functional>

namespace pwnn {

/// What the report draws from, beside the folder's histories and its copy of the recipe.
struct ReportSources {
  std::function<Variant(int point)> variant;    ///< Asked for the one point of the sweep that is drawn.
  std::function<Model(const RunRecord&)> model; ///< Asked for one run of each method there.
};

/// Writes report.html and figures/*.svg. A figure that cannot be drawn gives way to a note that says why.
/// Throws only if the files cannot be written.
void write_report(const RunFolder& folder, const RunResult& result, const ReportSources& sources);

} // namespace pwnn
