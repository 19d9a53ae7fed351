#include "space/engine/worker.hpp"
#include "space/engine/blocks.hpp"

#include <utility>

namespace pwnn {

template <class T>
template <class Work>
void Worker<T>::for_tiles(const Task<T>& task, Range range, const Work& work, const std::size_t* list) {
  const FormProgram<T>& program = *task.program;
  for (std::size_t first = range.begin; first < range.end; first += program.tile_groups) {
    auto& groups = tile_.start(program, *task.block, task.parameters, {0, program.pieces.size()});
    for (std::size_t index = first; index < std::min(first + program.tile_groups, range.end); ++index) {
      groups.push_back(list != nullptr ? list[index] : index);
    }
    work(task.first_row + first * program.form->rows);
  }
}

template <class T> void Worker<T>::start_shared(const Task<T>& task, std::size_t group, Range pieces) {
  tile_.start(*task.program, *task.block, task.parameters, pieces).push_back(group);
}

template <class T> void Worker<T>::residuals(const Task<T>& task, Range groups, double* rows) {
  for_tiles(task, groups, [&](std::size_t first_row) {
    tile_.forward(false);
    std::ranges::copy(tile_.rows(), rows + first_row);
  });
}

template <class T> void Worker<T>::linearise_shared(std::size_t stride) {
  tile_.linearise(tile_jacobian_.zeros(tile_.rows().size() * stride), stride);
}

template <class T>
void Worker<T>::linearise(const Task<T>& task, Range groups, double* rows, double* jacobian, std::size_t stride) {
  for_tiles(task, groups, [&](std::size_t first_row) {
    double* own = jacobian + first_row * stride;
    const std::size_t size = tile_.rows().size() * stride;
    if constexpr (std::is_same_v<T, double>) {
      std::fill_n(own, size, 0.0);
      tile_.linearise(own, stride);
    } else {
      linearise_shared(stride);
      std::copy_n(tile_jacobian(), size, own);
    }
    std::ranges::copy(tile_.rows(), rows + first_row);
  });
}

template <class T> void Worker<T>::clear_gradient(std::size_t size) {
  size_ = size;
  loss_ = 0;
  recent_tiles_ = 0;
  gradient_.zeros(size);
  recent_gradient_.zeros(std::is_same_v<T, double> ? 0 : size);
}

template <class T> const double* Worker<T>::gradient() {
  for (std::size_t index = 0; recent_tiles_ > 0 && index < size_; ++index) {
    gradient_.data()[index] += std::exchange(recent_gradient_.data()[index], T{0});
  }
  recent_tiles_ = 0;
  return gradient_.data();
}

template <class T> double Worker<T>::reverse(const Task<T>& task, bool correcting) {
  const bool squared = task.block->form->reduction == Form::Reduction::Squared;
  double loss = 0;
  for (std::size_t place = 0; place < tile_.groups().size(); ++place) {
    const double sign = correcting && task.guesses[tile_.groups()[place]] == Guess::Kept ? -1 : 1;
    for (double& row : tile_.rows(place)) {
      loss += sign * (squared ? row * row : row);
      row = sign * (squared ? 2 * row : 1);
    }
  }
  if constexpr (std::is_same_v<T, double>) {
    tile_.reverse(gradient_.data());
  } else {
    tile_.reverse(recent_gradient_.data());
    if (++recent_tiles_ == 16) {
      static_cast<void>(gradient());
    }
  }
  return loss;
}

template <class T> void Worker<T>::drop_unlikely_groups(Task<T>& task) {
  const std::vector<std::size_t>& groups = tile_.groups();
  for (std::size_t place = 0; place < groups.size(); ++place) {
    task.scores[groups[place]] = group_score(tile_.rows(place));
    guess_.observe(task.scores[groups[place]]);
  }
  const double threshold = guess_.threshold();
  for (std::size_t place = groups.size(); place-- > 0;) {
    const bool likely = task.scores[groups[place]] >= threshold;
    task.guesses[groups[place]] = likely ? Guess::Kept : Guess::Dropped;
    if (!likely) {
      tile_.drop(place);
    }
  }
}

template <class T> void Worker<T>::add_gradient(Task<T>& task, Range groups) {
  guess_.start(task.block->groups(), task.block->keep);
  for_tiles(task, groups, [&](std::size_t) {
    tile_.forward(true);
    if (drops_groups(*task.block)) {
      drop_unlikely_groups(task);
    }
    loss_ += reverse(task);
  });
}

template <class T> void Worker<T>::correct_gradient(const Task<T>& task, Range misjudged) {
  const auto correct = [&](std::size_t) {
    tile_.forward(true);
    loss_ += reverse(task, true);
  };
  for_tiles(task, misjudged, correct, task.misjudged.data());
}

template class Worker<double>;
template class Worker<float>;

} // namespace pwnn
