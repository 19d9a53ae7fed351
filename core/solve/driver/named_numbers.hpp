#pragma once

#include "pwnn/archive.hpp"

#include <utility>

namespace pwnn {

/// The numbers of some state, each with the name that it has in a checkpoint. The state lists them in `named()`.
using NamedNumbers = std::vector<std::pair<const char*, double*>>;

template <class State> Archive save_numbers(State state) {
  Archive saved;
  for (const auto& [name, number] : state.named()) {
    saved.arrays[name] = {*number};
  }
  return saved;
}

/// Throws InputError, with its name, if a number is missing.
template <class State> void restore_numbers(const Archive& saved, State& state) {
  for (const auto& [name, number] : state.named()) {
    *number = saved.number(name);
  }
}

} // namespace pwnn
