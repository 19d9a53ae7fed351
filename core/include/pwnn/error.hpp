#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace pwnn {

/// A place in a user's file. Lines and columns count from 1; 0 means unknown.
struct Location {
  std::string file;
  int line = 0;
  int column = 0;
};

/// The user's input is at fault. `pwnn-run` exits with 2.
class InputError : public std::runtime_error {
public:
  explicit InputError(const std::string& message) : std::runtime_error(message) {}
  /// The message starts with "file:line:column: ".
  InputError(const Location& where, const std::string& message);

  /// Whether the message names a place already, so that a caller need not add one.
  [[nodiscard]] bool is_located() const { return located_; }

private:
  bool located_ = false;
};

/// A method cannot treat a problem. The run is reported as `unsupported` and the others go on.
class Unsupported : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// "; did you mean 'x'?" for the nearest of `known`, else a list of them, else nothing.
std::string suggestion(const std::string& word, const std::vector<std::string>& known);

} // namespace pwnn
