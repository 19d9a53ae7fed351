#include "cli/columns.hpp"

#include "model/expr/parser.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/recipe.hpp"

#include <algorithm>

namespace pwnn::cli {

std::vector<NamedExpr> model_columns(const Model& model, const std::vector<std::string>& expressions) {
  std::vector<NamedExpr> columns = model_quantities(model);
  for (const std::string& text : expressions) {
    const Vector components = parse_in_model(text, model.names, model.windows.front().ansatz.frame);
    for (std::size_t i = 0; i < components.size(); ++i) {
      columns.push_back({components.size() == 1 ? text : text + "[" + std::to_string(i) + "]", components[i]});
    }
  }
  return columns;
}

std::map<std::string, double> fixed_axes(const std::vector<std::string>& assignments,
                                         const std::vector<std::string>& axes) {
  std::map<std::string, double> fixed;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      throw InputError("--at needs a name and a value, as in t=0.5, not '" + assignment + "'");
    }
    const std::string name = assignment.substr(0, equals);
    if (std::ranges::find(axes, name) == axes.end()) {
      throw InputError("--at: '" + name + "' is not a coordinate or parameter" + suggestion(name, axes));
    }
    if (fixed.contains(name)) {
      log_message(LogLevel::Warning, "--at gives '" + name + "' again, and only its last value counts");
    }
    fixed[name] = parse_number(assignment.substr(equals + 1), {}, {"--at " + name});
  }
  return fixed;
}

} // namespace pwnn::cli
