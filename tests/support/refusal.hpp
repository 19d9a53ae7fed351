#pragma once

#include "pwnn/error.hpp"

#include <string>

namespace pwnn::test {

/// The message of the InputError that `action` throws, or "accepted". Any other exception passes through.
template <class Action> std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

} // namespace pwnn::test
