#pragma once

/// @file
/// Reading the TOML files that `pwnn-run` takes.
///
///     Registry registry = make_registry();
///     const Variant variant = Recipe::load("heat.toml").variant(0, registry);
///     Monitor monitor;
///     const Solution solution = solve(variant.problem, variant.methods.front(), registry, monitor);

#include "pwnn/reference.hpp"
#include "pwnn/solve.hpp"

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// What the command line changes in a recipe. A key that is set here is no longer swept.
struct Overrides {
  /// "key=value", as in "run.seconds=10" or "train.0.steps=50". A value that is not TOML is taken as text.
  /// With an empty value the key is removed.
  std::vector<std::string> assignments = {};
  std::vector<std::string> methods = {}; ///< If not empty, these replace the recipe's.
  std::vector<std::uint64_t> seeds = {}; ///< Likewise.
};

/// The value that a swept key has in one variant.
struct SweptValue {
  std::string key;   ///< "method.particlewnn.particles"
  std::string value; ///< For display: 200, descending, [1, 2]
};

/// One point of a recipe's sweep, read and checked. A recipe without [sweep] has one.
///
/// It is a value, and needs nothing of its Recipe.
struct Variant {
  std::string title; ///< The recipe's `title`, or its file's stem.
  std::string label; ///< "particles=200, radius=0.1". Empty without a sweep. Not safe as a file name.
  std::vector<SweptValue> swept;
  Problem problem;
  Reference reference;
  /// One for each method, under its declared name, with the first seed. Only what the recipe gives is set.
  std::vector<Settings> methods;
  std::vector<std::uint64_t> seeds;
  bool threads_given = false; ///< If not, `Settings::engine.threads` is 1 and the caller may choose.
  double checkpoint_seconds = 0;
  /// Changes with the mathematics and the data, but not with settings, the reference, comments or layout.
  std::string fingerprint;
  std::vector<std::string> warnings; ///< About what was left out or goes unused, for the log.
  std::vector<std::string> accounts; ///< What became of the lines of each file, for the log.
};

/// A recipe's text, parsed. Cheap to copy. Every fault in it is an InputError with file, line and column.
class Recipe {
public:
  /// Reads a file and applies the overrides. Throws InputError if it cannot be read or is not TOML. The mathematics,
  /// and the files that it names, are read only by `variant`.
  static Recipe load(const std::filesystem::path& path, const Overrides& overrides = {});
  /// The same from memory, of which it keeps a copy. `path` names the text in messages, and the files that it mentions
  /// are relative to it.
  static Recipe parse(std::string_view bytes, const std::filesystem::path& path, const Overrides& overrides = {});

  /// As it was written, in UTF-8.
  [[nodiscard]] const std::string& text() const;
  /// The number of points in [sweep], or 1 without one.
  [[nodiscard]] std::size_t variant_count() const;
  /// Reads and checks one point of the sweep, with its tables and meshes. The last key of [sweep] varies fastest.
  /// Plugins that the recipe names are loaded through the registry. Throws InputError for a fault in the recipe, and
  /// std::out_of_range if there is no such variant.
  [[nodiscard]] Variant variant(std::size_t index, Registry& registry) const;

  /// A recipe for one run: the variant's mathematics, no sweep, and exactly these settings.
  /// Paths in it are relative to `folder`, where it is to be saved, or absolute if that is empty.
  [[nodiscard]] std::string resolved(std::size_t index, const Settings& settings,
                                     const std::filesystem::path& folder = {}) const;

private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// An expression in a trained model's coordinates, fields and scalars, such as "dx(u)". A scalar has one component.
/// Throws InputError if the text does not parse, or names anything else.
Vector parse_in_model(const std::string& text, const Names& names, const Frame& frame);

/// One table of the recipe format. A key called NAME stands for names of the user's choice.
struct RecipeTable {
  std::string heading; ///< "[domain]", "[[data]]", "[shapes.NAME]". Empty for the keys at the top of the file.
  std::string description;
  std::vector<Option> keys;
};

/// Every table, in the order of the manual. The list lives as long as the process.
const std::vector<RecipeTable>& recipe_tables();

} // namespace pwnn
