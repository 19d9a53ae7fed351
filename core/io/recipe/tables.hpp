#pragma once

#include "io/recipe/entry.hpp"
#include "pwnn/recipe.hpp"

#include <string>
#include <vector>

namespace pwnn {

constexpr int recipe_format = 1;

/// "shapes" for "[shapes.NAME]".
std::string top_key(const std::string& heading);

/// The declared keys of the table with that heading, such as "[domain]".
const std::vector<Option>& keys_of(const std::string& heading);

std::vector<std::string> option_names(const std::vector<Option>& options);

/// Throws InputError for a key of `table` that is not among `known`. `owner` names the table.
void check_keys(const Entry& table, const std::vector<std::string>& known, const std::string& owner);
/// The same against the declaration of that heading.
void check_keys(const Entry& table, const std::string& heading);
/// The same for the top of a recipe, and its format version.
void check_top(const Entry& root);

} // namespace pwnn
