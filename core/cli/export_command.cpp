#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/columns.hpp"
#include "cli/commands.hpp"
#include "io/interchange/onnx.hpp"
#include "io/report/report.hpp"
#include "io/report/summary.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "space/backend/torch_module.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>
#include <iostream>

namespace pwnn::cli {
namespace {

namespace fs = std::filesystem;

void check_free(const fs::path& file, const Arguments& arguments) {
  if (std::error_code ignored; !arguments.overwrite && fs::exists(file, ignored)) {
    throw InputError(file.string() + " exists already; add --overwrite, or choose another name");
  }
}

void save(const fs::path& file, const std::string& bytes, const Arguments& arguments) {
  check_free(file, arguments);
  write_file(file, bytes);
  std::cout << file.string() << '\n';
}

/// A box needs only its bounds, so its export does without the recipe's files and plugins.
Domain domain_of(SavedRuns& saved, const RunRecord& run, const Model& model) {
  const Frame& frame = model.windows.front().ansatz.frame;
  Domain domain;
  if (!run.is_box && frame.space > 0) {
    domain = saved.variant(run).problem.domain;
  } else if (std::ssize(run.bounds) == frame.axes()) {
    if (frame.space > 0) {
      domain = Domain(std::vector(run.bounds.begin(), run.bounds.begin() + frame.space));
    }
    if (frame.time) {
      domain = domain.with_time(run.bounds[frame.time_axis()]);
    }
    for (int axis = frame.axes() - frame.parameters; axis < frame.axes(); ++axis) {
      domain = domain.with_parameter(model.names.axes[axis], run.bounds[axis]);
    }
  }
  if (domain.axis_names() != model.names.axes) {
    throw InputError("the model of " + run.id + " does not belong to that run's domain");
  }
  const Slabs* slabs = slabs_of(model);
  return run.reached && slabs != nullptr ? domain.with_time(slabs->time()) : domain;
}

void export_solution(const std::string& extension, SavedRuns& saved, const Arguments& arguments) {
  const fs::path& target = arguments.target;
  const RunRecord& run = saved.choose(arguments.choice);
  const Model model = saved.model(run);
  if (run.reached) {
    log_message(LogLevel::Warning, "the export ends at t = " + exact_text(*run.reached) + ", where the run did");
  }
  if (extension == ".onnx" || extension == ".pt") {
    if (!arguments.expressions.empty() || !arguments.fixed.empty()) {
      throw InputError(std::string(extension == ".pt" ? "a TorchScript" : "an ONNX") +
                       " file holds the whole model, so --expr and --at do not apply");
    }
    save(target, extension == ".pt" ? torch_module().torchscript(model) : interchange::to_onnx(model), arguments);
    return;
  }
  const std::vector<NamedExpr> columns = model_columns(model, arguments.expressions);
  const Domain domain = domain_of(saved, run, model);
  const ExportGrid grid{arguments.resolution, arguments.times, fixed_axes(arguments.fixed, model.names.axes)};
  if (grid.fixed.contains("t")) {
    require_reached(run, model, grid.fixed.at("t"));
  }
  if (extension == ".csv" || extension == ".npy") {
    save(target, (extension == ".csv" ? to_csv : to_npy)(model, columns, export_points(domain, grid)), arguments);
    return;
  }
  to_vtk(model, columns, domain, grid, target.stem().string(),
         [&](const ExportedFile& file) { save(target.parent_path() / file.name, file.bytes, arguments); });
}

} // namespace

int export_command(const Arguments& arguments) {
  const std::string extension = lower_case(arguments.target.extension().string());
  const std::vector<std::string> known{".vtu", ".pvd", ".csv", ".npy", ".onnx", ".pt", ".md", ".tex"};
  if (std::ranges::find(known, extension) == known.end()) {
    throw InputError("cannot tell a format from the name " + arguments.target.string() +
                     "; end it in .vtu, .csv, .npy, .onnx, .pt, .md or .tex");
  }
  check_free(arguments.target, arguments);
  SavedRuns saved(arguments.folder, arguments.plugins);
  if (extension == ".md" || extension == ".tex") {
    const TableStyle style = extension == ".md" ? TableStyle::Markdown : TableStyle::Latex;
    save(arguments.target, summary_tables(saved.result(), style), arguments);
  } else {
    export_solution(extension, saved, arguments);
  }
  return exit_success;
}

} // namespace pwnn::cli
