#include "space/engine/tile.hpp"

namespace pwnn {

template <class T>
std::vector<std::size_t>& Tile<T>::start(const FormProgram<T>& program, const Block& block,
                                         std::span<const double> parameters, Range pieces) {
  program_ = &program;
  block_ = &block;
  parameters_ = parameters;
  pieces_ = std::span(program.pieces).subspan(pieces.begin, pieces.size());
  rows_.reserve(program.tile_groups * program.form->rows);
  groups_.reserve(program.tile_groups);
  groups_.clear();
  return groups_;
}

template <class T> PieceView<T> Tile<T>::view(const Piece& piece, bool kept) {
  // Room for the last piece is room for all, so nothing moves while states are kept.
  const Piece& last = kept ? pieces_.back() : piece;
  const SetProgram<T>& last_set = program_->sets[last.set];
  const Piece& first = kept ? pieces_.front() : piece;
  T* state = state_.reserve(last.state - first.state + last_set.capacity * last_set.state_size);
  double* sensitivities = sensitivities_.reserve(last.sensitivities - first.sensitivities +
                                                 last_set.capacity * last_set.plan.sensitivities.size());
  return {program_->sets[piece.set],
          block_->points[piece.set],
          groups_,
          piece.first_node,
          piece.nodes,
          state + (piece.state - first.state),
          sensitivities + (piece.sensitivities - first.sensitivities)};
}

template <class T> void Tile<T>::add_to_rows(const PieceView<T>& piece, const double* values) {
  const NodeSet& set = piece.set.source;
  const std::size_t pitch = program_->form->rows;
  const std::size_t nodes = set.nodes;
  for (std::size_t index = 0; index < set.integrands.size(); ++index, values += piece.set.capacity) {
    const double* weights = set.integrands[index].weights.data() + piece.first_node;
    double* rows = rows_.data() + set.integrands[index].first_row;
    const std::size_t count = piece.set.rows_of(index);
    // The longer of the two loops goes to the kernel.
    if (count < groups_.size()) {
      for (std::size_t row = 0; row < count; ++row) {
        row_products_.dots(
            {groups_.size(), piece.nodes, values, piece.nodes, weights + row * nodes, rows + row, pitch});
      }
    } else {
      for (std::size_t place = 0; place < groups_.size(); ++place) {
        row_products_.dots({count, piece.nodes, weights, nodes, values + place * piece.nodes, rows + place * pitch});
      }
    }
  }
}

template <class T> void Tile<T>::weigh_rows() {
  for (std::size_t place = 0; place < groups_.size(); ++place) {
    for (double& row : rows(place)) {
      row *= block_->weights[groups_[place]];
    }
  }
}

template <class T> void Tile<T>::forward(bool for_gradient) {
  const bool kept = for_gradient && program_->keeps_state;
  rows_.zeros(rows().size());
  for (const Piece& part : pieces_) {
    const PieceView<T> piece = view(part, kept);
    add_to_rows(piece, sweep_.forward(piece, parameters_, kept));
  }
  weigh_rows();
}

template <class T> void Tile<T>::drop(std::size_t place) {
  const std::size_t last = groups_.size() - 1;
  if (place != last) {
    for (const Piece& part : pieces_) {
      PieceSweep<T>::move_group(view(part, true), last, place);
    }
    std::ranges::copy(rows(last), rows(place).begin());
    groups_[place] = groups_[last];
  }
  groups_.pop_back();
}

template <class T> void Tile<T>::reverse(T* gradient) {
  if (groups_.empty()) {
    return;
  }
  weigh_rows();
  // The last piece is the likeliest to be in cache still.
  for (std::size_t left = pieces_.size(); left-- > 0;) {
    const PieceView<T> piece = view(pieces_[left], program_->keeps_state);
    if (!program_->keeps_state) {
      sweep_.forward(piece, parameters_, true);
    }
    sweep_.clear_adjoints(piece);
    const NodeSet& set = piece.set.source;
    for (std::size_t index = 0; index < set.integrands.size(); ++index) {
      const Integrand& integrand = set.integrands[index];
      row_products_.product({groups_.size(), piece.nodes, piece.set.rows_of(index), rows_.data() + integrand.first_row,
                             static_cast<std::size_t>(program_->form->rows), 1,
                             integrand.weights.data() + piece.first_node, static_cast<std::size_t>(set.nodes),
                             sweep_.adjoint_of(piece, index), piece.nodes});
    }
    sweep_.reverse(piece, {gradient});
  }
}

template <class T> void Tile<T>::linearise_by_row(const PieceView<T>& piece, T* jacobian, std::size_t stride) {
  const NodeSet& set = piece.set.source;
  const std::size_t rows = program_->form->rows;
  for (std::size_t row = 0; row < rows; ++row) {
    sweep_.clear_adjoints(piece);
    for (std::size_t index = 0; index < set.integrands.size(); ++index) {
      const std::size_t first_row = set.integrands[index].first_row;
      if (row < first_row || row >= first_row + piece.set.rows_of(index)) {
        continue;
      }
      const double* weights = set.integrands[index].weights.data() + (row - first_row) * set.nodes + piece.first_node;
      double* adjoint = sweep_.adjoint_of(piece, index);
      for (const std::size_t group : groups_) {
        for (std::size_t node = 0; node < piece.nodes; ++node) {
          *adjoint++ = block_->weights[group] * weights[node];
        }
      }
    }
    sweep_.reverse(piece, {jacobian + row * stride, groups_.size(), rows * stride});
  }
}

template <class T> void Tile<T>::linearise_by_integrand(const PieceView<T>& piece, T* jacobian, std::size_t stride) {
  const NodeSet& set = piece.set.source;
  const std::size_t nodes = set.nodes;
  T* gradients = node_gradients_.reserve(piece.set.capacity * stride);
  bool written = true;
  for (std::size_t index = 0; index < set.integrands.size(); ++index) {
    sweep_.clear_adjoints(piece);
    double* adjoint = sweep_.adjoint_of(piece, index);
    for (const std::size_t group : groups_) {
      adjoint = std::fill_n(adjoint, piece.nodes, block_->weights[group]);
    }
    std::fill_n(gradients, written ? piece.size() * stride : 0, T{0});
    written = sweep_.reverse(piece, {gradients, piece.size(), stride});
    for (std::size_t place = 0; written && place < groups_.size(); ++place) {
      products_.product(
          {piece.set.rows_of(index), parameters_.size(), piece.nodes,
           piece.set.weights[index].data() + piece.first_node, nodes, 1, gradients + place * piece.nodes * stride,
           stride, jacobian + (place * program_->form->rows + set.integrands[index].first_row) * stride, stride, true});
    }
  }
}

template <class T> void Tile<T>::linearise(T* jacobian, std::size_t stride) {
  rows_.zeros(rows().size());
  for (const Piece& part : pieces_) {
    const PieceView<T> piece = view(part, false);
    add_to_rows(piece, sweep_.forward(piece, parameters_, true));
    if (piece.set.by_integrand) {
      linearise_by_integrand(piece, jacobian, stride);
    } else {
      linearise_by_row(piece, jacobian, stride);
    }
  }
  weigh_rows();
}

template class Tile<double>;
template class Tile<float>;

} // namespace pwnn
