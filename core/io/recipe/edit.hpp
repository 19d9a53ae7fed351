#pragma once

#include "io/recipe/entry.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// A value for a dotted key such as "train.0.steps". Without a value the key is removed.
struct KeyAssignment {
  std::string path;
  std::optional<Entry> value;
  Location where;
};

/// From "key=value" on the command line.
KeyAssignment parse_assignment(const std::string& text);

/// The parts of a text between its commas, without the spaces around them.
std::vector<std::string> split_at_commas(const std::string& text);

/// Creates the tables and list elements that the path needs.
void assign(Entry& root, const KeyAssignment& assignment);

/// A grid over recipe keys.
class Sweep {
public:
  Sweep() = default;
  explicit Sweep(const Entry& table);

  /// Stops varying this key, and those below it.
  void fix(const std::string& path);
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::vector<KeyAssignment> point(std::size_t index) const;

private:
  /// Lists of one length, whose keys vary together.
  using Axis = std::vector<Entry>;
  std::vector<Axis> axes_;
};

} // namespace pwnn
