#pragma once

/// @file
/// The two exceptions that mean something to the library.
///
/// A fault in what the user gave is an InputError, and a problem that a method cannot treat is Unsupported. A
/// std::logic_error, such as std::invalid_argument, is a fault of the calling code. Any other std::runtime_error is a
/// failure of the machine, such as a full disk.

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
///
/// Plugins throw it too. Say what is wrong and what would mend it: the message is shown as it is.
class InputError : public std::runtime_error {
public:
  /// For a fault that has no place in a file, or whose place only the caller knows.
  explicit InputError(const std::string& message) : std::runtime_error(message) {}
  /// The message starts with "file:line:column: ".
  InputError(const Location& where, const std::string& message);

  /// Whether the message names a place already, so that a caller need not add one.
  [[nodiscard]] bool is_located() const { return located_; }

private:
  bool located_ = false;
};

/// A method cannot treat a problem. The run is reported as `unsupported` and the others go on.
///
/// Throw it from Method::prepare, with the reason. solve() catches it.
class Unsupported : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// The end of a message about an unknown word: "; did you mean 'x'?" for the nearest of `known`, else a list of them,
/// else nothing.
std::string suggestion(const std::string& word, const std::vector<std::string>& known);

} // namespace pwnn
