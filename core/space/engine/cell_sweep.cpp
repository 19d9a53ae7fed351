#include "space/engine/cell_sweep.hpp"

#include "algebra/kernels/vectors.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace pwnn {
namespace {

std::unique_ptr<CellProgram> compile(const NodeSet& set, const Ansatz& ansatz) {
  Vector sources;
  Vector outputs;
  for (const Integrand& integrand : set.integrands) {
    sources.push_back(integrand.value);
    outputs.push_back(substitute_fields(integrand.value, ansatz.fields, ansatz.scalars));
  }
  // A network knows only the axes of its box.
  for (Expr& output : outputs) {
    output = substitute(output, [&](const Expr& leaf) {
      const bool vanishes =
          leaf.op() == Op::Output && !leaf.derivative().empty() && leaf.derivative().back() >= ansatz.patches->axes();
      return vanishes ? std::optional<Expr>(0) : std::nullopt;
    });
  }
  const Tape values(outputs);
  Vector leaves = collect(outputs, Op::Output);
  std::ranges::stable_sort(leaves, {}, &Expr::derivative);
  std::ranges::copy(collect(outputs, Op::Weight), std::back_inserter(leaves));
  std::vector<CellProgram::Slope> slopes;
  std::array<int, 3> orders = {};
  for (const Expr& leaf : leaves) {
    for (int axis = 0; axis < 3; ++axis) {
      orders[axis] = std::max(orders[axis], static_cast<int>(std::ranges::count(leaf.derivative(), axis)));
    }
    for (std::size_t i = 0; i < sources.size(); ++i) {
      if (const Expr slope = sensitivity(outputs[i], leaf); !slope.is_zero()) {
        slopes.push_back({i, leaf});
        outputs.push_back(slope);
      }
    }
  }
  return std::make_unique<CellProgram>(CellProgram{sources, values, Tape(outputs), slopes, orders});
}

} // namespace

const CellProgram& CellPrograms::find(const NodeSet& set, const Ansatz& ansatz) {
  std::vector<const Node*> key(set.integrands.size());
  std::ranges::transform(set.integrands, key.begin(), [](const Integrand& one) { return one.value.id(); });
  std::unique_ptr<CellProgram>& program = known_[key];
  if (!program) {
    program = compile(set, ansatz);
  }
  return *program;
}

void CellSweep::enter(const PatchCell& cell, int axes, std::span<const double> own, std::span<const double> weights) {
  cell_ = &cell;
  axes_ = axes;
  features_ = cell.features();
  own_ = own;
  weights_ = weights;
}

void CellSweep::tabulate(const CellPiece& piece) {
  const Points& points = piece.block->points[piece.set];
  const std::size_t nodes = piece.block->form->sets[piece.set].nodes;
  const std::size_t count = count_ = piece.groups.size() * nodes;
  double* columns = room(columns_, std::max(points.columns, 3) * count);
  for (std::size_t g = 0, i = 0; g < piece.groups.size(); ++g) {
    for (std::size_t node = 0; node < nodes; ++node, ++i) {
      const double* point = points[piece.groups[g] * nodes + node];
      for (int column = 0; column < points.columns; ++column) {
        columns[column * count + i] = point[column];
      }
    }
  }
  const std::array<const double*, 3> coordinates = {columns, columns + count, columns + 2 * count};
  table_.tabulate(*cell_, coordinates.data(), count, piece.program->orders);
}

void CellSweep::run(const CellPiece& piece, const Tape& tape, std::size_t outputs) {
  const Points& points = piece.block->points[piece.set];
  const std::size_t count = count_;
  const double* columns = columns_.data();
  std::vector<const double*>& inputs = input_places_;
  inputs.clear();
  double* next = room(inputs_, tape.inputs().size() * count);
  for (const Expr& leaf : tape.inputs()) {
    if (leaf.op() == Op::Coordinate || leaf.op() == Op::Column) {
      const int column = leaf.index() + (leaf.op() == Op::Column ? axes_ : 0);
      if (column >= points.columns) {
        throw std::invalid_argument("block '" + piece.block->form->name + "' reads a column that its points lack");
      }
      inputs.push_back(columns + column * count);
      continue;
    }
    if (leaf.op() == Op::Output) {
      table_.combine(leaf.derivative(), &own_[leaf.index() * features_], next);
    } else {
      std::fill_n(next, count, weights_[leaf.index()]);
    }
    inputs.push_back(std::exchange(next, next + count));
  }
  std::vector<double*>& results = result_places_;
  results.assign(outputs, room(results_, outputs * count));
  for (std::size_t j = 0; j < outputs; ++j) {
    results[j] += j * count;
  }
  room(scratch_, tape.scratch_size(count));
  tape.run(inputs, results, count, scratch_);
}

void CellSweep::add_rows(const CellPiece& piece, double* rows, double* jacobian, bool again) {
  if (!again) {
    tabulate(piece);
  }
  const CellProgram& program = *piece.program;
  const Form& form = *piece.block->form;
  const NodeSet& set = form.sets[piece.set];
  const std::size_t nodes = set.nodes;
  run(piece, jacobian != nullptr ? program.with_slopes : program.values,
      set.integrands.size() + (jacobian != nullptr ? program.slopes.size() : 0));
  for (std::size_t j = 0; j < set.integrands.size(); ++j) {
    const Integrand& integrand = set.integrands[j];
    for (std::size_t g = 0; g < piece.groups.size(); ++g) {
      double* row = rows + piece.first_row + g * form.rows + integrand.first_row;
      const double* values = result(j) + g * nodes;
      for (std::size_t first = 0; first < integrand.weights.size(); first += nodes) {
        *row++ += piece.block->weights[piece.groups[g]] *
                  std::inner_product(values, values + nodes, &integrand.weights[first], 0.0);
      }
    }
  }
  if (jacobian != nullptr) {
    add_jacobian(piece, jacobian);
  }
}

void CellSweep::add_jacobian(const CellPiece& piece, double* jacobian) {
  const Form& form = *piece.block->form;
  const NodeSet& set = form.sets[piece.set];
  const std::size_t nodes = set.nodes;
  const std::size_t stride = own_.size() + weights_.size();
  const Derivative* written = nullptr;
  double* features = room(matrix_, count_ * features_);
  for (std::size_t s = 0; s < piece.program->slopes.size(); ++s) {
    const auto& [index, leaf] = piece.program->slopes[s];
    const Integrand& integrand = set.integrands[index];
    const bool is_output = leaf.op() == Op::Output;
    if (is_output && (written == nullptr || *written != leaf.derivative())) {
      written = &leaf.derivative();
      table_.write(*written, features, features_);
    }
    const std::size_t rows = integrand.weights.size() / nodes;
    double* factors = room(scratch_, rows * nodes);
    for (std::size_t g = 0; g < piece.groups.size(); ++g) {
      const double* slopes = result(set.integrands.size() + s) + g * nodes;
      const double weight = piece.block->weights[piece.groups[g]];
      for (std::size_t first = 0; first < rows * nodes; first += nodes) {
        for (std::size_t node = 0; node < nodes; ++node) {
          factors[first + node] = weight * integrand.weights[first + node] * slopes[node];
        }
      }
      double* target = jacobian + (piece.first_row + g * form.rows + integrand.first_row) * stride;
      if (is_output) {
        kernels_.product({rows, features_, nodes, factors, nodes, 1, features + g * nodes * features_, features_,
                          target + leaf.index() * features_, stride, true});
      }
      for (std::size_t row = 0; !is_output && row < rows; ++row) {
        target[row * stride + own_.size() + leaf.index()] +=
            std::accumulate(factors + row * nodes, factors + (row + 1) * nodes, 0.0);
      }
    }
  }
}

void CellSweep::add_gradient(const CellPiece& piece, const double* factors, double* gradient) {
  const CellProgram& program = *piece.program;
  const Form& form = *piece.block->form;
  const NodeSet& set = form.sets[piece.set];
  const std::size_t nodes = set.nodes;
  tabulate(piece);
  run(piece, program.with_slopes, set.integrands.size() + program.slopes.size());
  double* pulls = room(matrix_, count_);
  for (std::size_t s = 0; s < program.slopes.size(); ++s) {
    const auto& [index, leaf] = program.slopes[s];
    const Integrand& integrand = set.integrands[index];
    std::fill_n(pulls, count_, 0.0);
    for (std::size_t g = 0; g < piece.groups.size(); ++g) {
      const double* factor = factors + piece.first_row + g * form.rows + integrand.first_row;
      const double* slopes = result(set.integrands.size() + s) + g * nodes;
      for (std::size_t first = 0; first < integrand.weights.size(); first += nodes) {
        const double pull = *factor++ * piece.block->weights[piece.groups[g]];
        for (std::size_t node = 0; node < nodes; ++node) {
          pulls[g * nodes + node] += pull * integrand.weights[first + node] * slopes[node];
        }
      }
    }
    if (leaf.op() == Op::Output) {
      table_.accumulate(leaf.derivative(), pulls, gradient + leaf.index() * features_);
    } else {
      gradient[own_.size() + leaf.index()] += std::accumulate(pulls, pulls + count_, 0.0);
    }
  }
}

} // namespace pwnn
