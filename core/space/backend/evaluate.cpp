#include "pwnn/engine.hpp"

#include <algorithm>
#include <stdexcept>

namespace pwnn {
namespace {

std::size_t window_of(const Model& model, const double* point) {
  const Frame& frame = model.windows.front().ansatz.frame;
  std::size_t window = 0;
  while (frame.time && window + 1 < model.windows.size() && point[frame.time_axis()] > model.windows[window].end) {
    ++window;
  }
  return window;
}

} // namespace

Points evaluate(Engine& engine, std::span<const double> parameters, const Vector& expressions, const Points& points) {
  Points result = {static_cast<int>(expressions.size()), std::vector<double>(points.size() * expressions.size())};
  if (result.values.empty()) {
    return result;
  }
  Form form = {"evaluation", result.columns, {NodeSet{}}};
  for (int row = 0; row < form.rows; ++row) {
    form.sets[0].integrands.push_back({expressions[row], row});
  }
  Blocks blocks(1);
  blocks[0] = {std::make_shared<const Form>(std::move(form)), {points}, std::vector<double>(points.size(), 1.0)};
  engine.residuals(blocks, parameters, result.values);
  return result;
}

Points evaluate(const Model& model, const Vector& expressions, const Points& points, const EngineSettings& settings) {
  if (model.windows.empty()) {
    throw std::invalid_argument("the model has no time window");
  }
  if (points.size() > 0 && points.columns < model.windows.front().ansatz.frame.axes()) {
    throw std::invalid_argument("the points have fewer columns than the model has axes");
  }
  std::vector<std::vector<std::size_t>> members(model.windows.size());
  for (std::size_t point = 0; point < points.size(); ++point) {
    members[window_of(model, points[point])].push_back(point);
  }
  Points result = {static_cast<int>(expressions.size()), std::vector<double>(points.size() * expressions.size())};
  for (std::size_t index = 0; index < members.size(); ++index) {
    if (members[index].empty()) {
      continue;
    }
    Points own = {points.columns};
    own.values.reserve(members[index].size() * points.columns);
    for (const std::size_t point : members[index]) {
      own.values.insert(own.values.end(), points[point], points[point + 1]);
    }
    const Model::Window& window = model.windows[index];
    const Points values = evaluate(*make_engine(settings, window.ansatz), window.parameters, expressions, own);
    for (std::size_t place = 0; place < own.size(); ++place) {
      std::copy_n(values[place], values.columns, result[members[index][place]]);
    }
  }
  return result;
}

} // namespace pwnn
