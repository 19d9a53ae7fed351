#pragma once

#include "pwnn/error.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace pwnn {

/// Throws InputError, with the location if there is one.
[[noreturn]] void refuse(const Location& where, const std::string& message);

/// Runs `action`, and gives `where` to an InputError that has no location.
template <class Action> auto located(const Location& where, Action&& action) {
  try {
    return action();
  } catch (const InputError& error) {
    if (error.is_located()) {
      throw;
    }
    refuse(where, error.what());
  }
}

/// 'text', cut short if it is long.
std::string in_quotes(const std::string& text);
std::string joined(const std::vector<std::string>& words, const std::string& separator = ", ");
/// "1 equation", "2 equations".
std::string counted(std::size_t count, const std::string& noun);
/// Six digits, for messages.
std::string rounded(double value);
/// "x = 0.5, t = 1"
std::string point_text(const std::vector<std::string>& axes, const double* point);

} // namespace pwnn
