#pragma once

#include "pwnn/error.hpp"
#include "pwnn/expr.hpp"
#include "pwnn/tape.hpp"

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// Named columns of numbers from a user's file. An empty cell is NaN.
struct Table {
  std::string file;
  std::vector<std::string> names; ///< Without their units.
  std::vector<std::vector<double>> columns;
  std::vector<int> lines; ///< Each row's line in the file, for messages.
  /// Why a column cannot be used, if so: it holds text, say. That is an error only once `find` is asked for it.
  std::vector<std::optional<InputError>> faults = {};

  [[nodiscard]] std::size_t rows() const { return lines.size(); }
  /// The column of that name, or of that name in another letter case where that is unambiguous.
  /// `reserved` lists the other names that the caller gives a meaning: "T" never stands in for "t" if it is one.
  /// Throws InputError if several columns answer to the name, or if the column has a fault.
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name,
                                                const std::vector<std::string>& reserved = {}) const;
  /// The named coordinate columns; x, y, z and x1, x2, x3 stand for each other.
  /// Throws InputError if one is missing or has an empty cell.
  [[nodiscard]] Points points(const std::vector<std::string>& axes,
                              const std::vector<std::string>& reserved = {}) const;
};

struct TableHints {
  /// Names for a file without a header, such as a plain `.npy`. Used only if their number fits.
  std::vector<std::string> columns = {};
  std::optional<char> decimal = {}; ///< '.' or ',', to settle a file that is ambiguous.
};

/// Reads text tables as people save them, and `.npy`. Throws InputError with file, line and cause.
Table read_table(const std::filesystem::path& path, const TableHints& hints = {});
Table parse_table(std::string_view bytes, const std::string& file, const TableHints& hints = {});

/// A function through values at points, on a grid or scattered. It takes one argument per column of `points`.
/// Values that are NaN are left out. Throws InputError if none remains, or if a point has two different values.
std::shared_ptr<const ExternalFunction> interpolate(const std::string& name, const Points& points,
                                                    const std::vector<double>& values);

/// Rebuilds what `interpolate`, or a derivative of it, saved. Null for a function of another type.
std::shared_ptr<const ExternalFunction> load_table_function(const SavedFunction& saved);

} // namespace pwnn
