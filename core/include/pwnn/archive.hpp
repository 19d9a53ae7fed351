#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace pwnn {

/// Named arrays and texts: the content of a model or a checkpoint. Stored as safetensors.
struct Archive {
  std::map<std::string, std::vector<double>> arrays;
  std::map<std::string, std::string> texts;
  std::map<std::string, std::vector<std::size_t>> shapes; ///< Of those arrays that are not flat. They lie by rows.

  /// These throw InputError where the entry is missing.
  [[nodiscard]] const std::vector<double>& array(const std::string& name) const;
  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const; ///< An array of one.

  /// Adds all of `part` under "prefix/".
  void add(const std::string& prefix, const Archive& part);
  /// What `add` put under that prefix.
  [[nodiscard]] Archive part(const std::string& prefix) const;
};

} // namespace pwnn
