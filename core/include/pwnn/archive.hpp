#pragma once

/// @file
/// The container in which models and checkpoints pass between the solver and its caller.

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace pwnn {

/// Named arrays and texts: the content of a model or a checkpoint. Stored as safetensors.
///
/// It is a plain value that owns all it holds. pwnn/store.hpp writes it to a file and reads it back.
struct Archive {
  std::map<std::string, std::vector<double>> arrays;
  std::map<std::string, std::string> texts;
  std::map<std::string, std::vector<std::size_t>> shapes; ///< Of those arrays that are not flat. They lie by rows.

  /// A reference into `arrays`. Throws InputError if the entry is missing, since archives come from users' files.
  [[nodiscard]] const std::vector<double>& array(const std::string& name) const;
  /// A reference into `texts`. Throws InputError if the entry is missing.
  [[nodiscard]] const std::string& text(const std::string& name) const;
  /// The value in an array of one. Throws InputError if the entry is missing or has another length.
  [[nodiscard]] double number(const std::string& name) const;

  /// Copies all of `part` in, with "prefix/" before each name. Entries of the same name are replaced.
  void add(const std::string& prefix, const Archive& part);
  /// A copy of what `add` put under that prefix, without the prefix. Empty if there is nothing.
  [[nodiscard]] Archive part(const std::string& prefix) const;
};

} // namespace pwnn
