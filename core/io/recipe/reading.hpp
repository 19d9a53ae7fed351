#pragma once

#include "io/recipe/entry.hpp"
#include "model/problem/symbols.hpp"
#include "pwnn/problem_builder.hpp"
#include "pwnn/recipe.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace pwnn {

/// What the readers of one variant share.
class Reading {
public:
  Reading(const Entry& root, std::filesystem::path folder, Registry& registry);

  [[nodiscard]] const Entry& root() const { return root_; }
  /// A table at the top of the recipe. Empty if there is none.
  [[nodiscard]] const Entry& table(const std::string& key) const;
  Registry& registry() { return registry_; }

  /// A finite number, which may be written as an expression in the constants of [define].
  double number(const Entry& entry);
  std::vector<double> numbers(const Entry& entry);
  /// The keys of `table` that `declared` has, checked. Defaults are not filled in.
  Options options(const Entry& table, const std::vector<Option>& declared);
  /// The declaration that a text names.
  const Declaration& component(Kind kind, const std::string& name, const Location& where);

  /// The file that a text names. It is added to `files`.
  std::filesystem::path file(const Entry& entry);

  std::vector<std::filesystem::path> files;
  std::vector<std::string> warnings;
  std::vector<std::string> accounts;

private:
  OptionValue value(const Entry& entry, const Option& option);
  Selection selection(const Entry& entry, const Option& option);

  const Entry& root_;
  Entry absent_;
  std::filesystem::path folder_;
  Registry& registry_;
  Symbols constants_;
};

/// A number, an expression, or a list of them as a vector or matrix.
Quantity read_quantity(const Entry& entry, const Scope& scope);

/// Where the file that a recipe in `folder` mentions is.
std::filesystem::path path_from(const std::filesystem::path& folder, const std::string& text);

} // namespace pwnn
