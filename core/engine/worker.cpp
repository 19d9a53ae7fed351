#include "engine/worker.hpp"
#include "engine/blocks.hpp"

#include <utility>

namespace pwnn {

template <class T>
template <class Work>
void Worker<T>::for_tiles(const Job<T>& job, Range range, const Work& work, const std::size_t* list) {
  const FormProgram<T>& program = *job.program;
  for (std::size_t first = range.begin; first < range.end; first += program.tile_groups) {
    auto& groups = tile_.start(program, *job.block, job.parameters, {0, program.pieces.size()});
    for (std::size_t index = first; index < std::min(first + program.tile_groups, range.end); ++index) {
      groups.push_back(list != nullptr ? list[index] : index);
    }
    work(job.first_row + first * program.form->rows);
  }
}

template <class T> void Worker<T>::start_shared(const Job<T>& job, std::size_t group, Range pieces) {
  tile_.start(*job.program, *job.block, job.parameters, pieces).push_back(group);
}

template <class T> void Worker<T>::residuals(const Job<T>& job, Range groups, double* rows) {
  for_tiles(job, groups, [&](std::size_t first_row) {
    tile_.forward(false);
    std::ranges::copy(tile_.rows(), rows + first_row);
  });
}

template <class T> void Worker<T>::linearise_shared(std::size_t stride) {
  tile_.linearise(tile_jacobian_.zeros(tile_.rows().size() * stride), stride);
}

template <class T>
void Worker<T>::linearise(const Job<T>& job, Range groups, double* rows, double* jacobian, std::size_t stride) {
  for_tiles(job, groups, [&](std::size_t first_row) {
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

template <class T> double Worker<T>::reverse(const Job<T>& job, bool correcting) {
  const bool squared = job.block->form->reduction == Form::Reduction::Squared;
  double loss = 0;
  for (std::size_t place = 0; place < tile_.groups().size(); ++place) {
    const double sign = correcting && job.guesses[tile_.groups()[place]] == Guess::Kept ? -1 : 1;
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

template <class T> void Worker<T>::drop_unlikely_groups(Job<T>& job) {
  const std::vector<std::size_t>& groups = tile_.groups();
  for (std::size_t place = 0; place < groups.size(); ++place) {
    job.scores[groups[place]] = group_score(tile_.rows(place));
    guess_.observe(job.scores[groups[place]]);
  }
  const double threshold = guess_.threshold();
  for (std::size_t place = groups.size(); place-- > 0;) {
    const bool likely = job.scores[groups[place]] >= threshold;
    job.guesses[groups[place]] = likely ? Guess::Kept : Guess::Dropped;
    if (!likely) {
      tile_.drop(place);
    }
  }
}

template <class T> void Worker<T>::add_gradient(Job<T>& job, Range groups) {
  guess_.start(job.block->groups(), job.block->keep);
  for_tiles(job, groups, [&](std::size_t) {
    tile_.forward(true);
    if (drops_groups(*job.block)) {
      drop_unlikely_groups(job);
    }
    loss_ += reverse(job);
  });
}

template <class T> void Worker<T>::correct_gradient(const Job<T>& job, Range misjudged) {
  const auto correct = [&](std::size_t) {
    tile_.forward(true);
    loss_ += reverse(job, true);
  };
  for_tiles(job, misjudged, correct, job.misjudged.data());
}

template class Worker<double>;
template class Worker<float>;

} // namespace pwnn
