#include "model/expr/operations.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>
#include <stdexcept>

namespace pwnn {
namespace {

int column_of(const Expr& leaf, int axes, int columns) {
  const bool is_axis = leaf.op() == Op::Coordinate;
  const int position = is_axis ? leaf.index() : axes + leaf.index();
  if ((!is_axis && leaf.op() != Op::Column) || position >= (is_axis ? std::min(axes, columns) : columns)) {
    throw std::invalid_argument("the points give no value for " + std::string(name_of(leaf.op())) + " " +
                                std::to_string(leaf.index()));
  }
  return position;
}

} // namespace

Points evaluate(const Vector& expressions, const Points& points, int axes) {
  const std::size_t total = points.size();
  Points result{static_cast<int>(expressions.size()), std::vector<double>(total * expressions.size())};
  if (total == 0) {
    return result;
  }
  const Tape tape(expressions);
  const std::size_t batch = std::min<std::size_t>(total, 1024);
  std::vector<int> sources;
  for (const Expr& leaf : tape.inputs()) {
    sources.push_back(column_of(leaf, axes, points.columns));
  }
  std::vector<double> storage((sources.size() + expressions.size()) * batch);
  std::vector<double*> rows(sources.size() + expressions.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = &storage[i * batch];
  }
  const std::span<double* const> inputs = std::span(rows).first(sources.size());
  const std::span<double* const> outputs = std::span(rows).last(expressions.size());
  std::vector<double> scratch(tape.scratch_size(batch));
  for (std::size_t first = 0; first < total; first += batch) {
    const std::size_t count = std::min(batch, total - first);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      for (std::size_t point = 0; point < count; ++point) {
        inputs[i][point] = points[first + point][sources[i]];
      }
    }
    tape.run(inputs, outputs, count, scratch);
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      for (std::size_t point = 0; point < count; ++point) {
        result[first + point][j] = outputs[j][point];
      }
    }
  }
  return result;
}

} // namespace pwnn
