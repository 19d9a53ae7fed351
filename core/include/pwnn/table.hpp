#pragma once

/// @file
/// Users' tables of numbers, and functions through their values.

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
///
/// It owns its values, and does not keep the file open.
struct Table {
  std::string file;
  std::vector<std::string> names;           ///< Without their units.
  std::vector<std::vector<double>> columns; ///< For each name, one value per row.
  std::vector<int> lines;                   ///< Each row's line in the file, for messages.
  /// Why a column cannot be used, if so: it holds text, say. That is an error only once `find` is asked for it.
  std::vector<std::optional<InputError>> faults = {};
  std::vector<std::string> headings = {}; ///< As they stand in the file.
  /// For a column of clock times or timestamps, the one from which it counts in seconds. Empty for the others.
  std::vector<std::string> time_origins = {};
  std::string account = {};               ///< What became of every line of the file, in one sentence.
  std::vector<std::string> warnings = {}; ///< About lines that could have been meant otherwise.
  std::vector<std::string> units = {};    ///< As the file states them. Empty for a column without one.

  /// The length of every column. Headers, comments and lines that were left out do not count.
  [[nodiscard]] std::size_t rows() const { return lines.size(); }
  /// The column of that name, or of that name in another letter case where that is unambiguous.
  /// `reserved` lists the other names that the caller gives a meaning: "T" never stands in for "t" if it is one.
  /// Throws InputError if several columns answer to the name, or if the column has a fault.
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name,
                                                const std::vector<std::string>& reserved = {}) const;
  /// The same for a coordinate, under any of its spellings: x or x1, t or time.
  [[nodiscard]] std::optional<std::size_t> find_axis(const std::string& axis,
                                                     const std::vector<std::string>& reserved = {}) const;
  /// The column with this whole heading, or else with this name, whether it has a fault or not.
  [[nodiscard]] std::optional<std::size_t> find_heading(const std::string& heading) const;
  /// Throws InputError if the column has a fault, or if it holds clock times and `name` is not the time.
  void check_use(std::size_t column, const std::string& name) const;
  /// The named coordinate columns; x, y, z and x1, x2, x3 stand for each other.
  /// Throws InputError if one is missing or has an empty cell.
  [[nodiscard]] Points points(const std::vector<std::string>& axes,
                              const std::vector<std::string>& reserved = {}) const;
};

/// What a caller knows of a file beforehand. Whatever is left out, the reader works out from the file.
struct TableHints {
  /// Names for a file without a header, such as a plain `.npy`. Used only if their number fits.
  std::vector<std::string> columns = {};
  std::optional<char> decimal = {}; ///< '.' or ',', to settle a file that is ambiguous.
  /// `columns` also holds against a title, and against a header that does not contradict it.
  bool insists_on_columns = false;
  std::vector<std::string> expected = {}; ///< Further names or headings that tell the header from other lines.
  std::optional<int> header = {};         ///< The header's line, or 0 if there is none.
  std::string sheet = {};                 ///< Of a workbook.
  std::string encoding = {};              ///< As iconv names it.
  std::string time_format = {};           ///< "h:m", "m:s", "d/m/y" or "m/d/y", for times that leave it open.
  std::string start = {};                 ///< The clock time or timestamp of t = 0. By default the earliest.
  /// Refuses a line that may be a row but gives no numbers, for a caller that answers row by row.
  bool needs_every_row = false;
};

/// Reads text tables as people save them, `.xlsx` and `.npy`. Throws InputError with file, line and cause.
Table read_table(const std::filesystem::path& path, const TableHints& hints = {});
/// The same from memory. `file` names the bytes in messages, and the result does not refer to them.
Table parse_table(std::string_view bytes, const std::string& file, const TableHints& hints = {});

/// A function through values at points, on a grid or scattered. It takes one argument per column of `points`. Values
/// that are NaN are left out. Throws InputError if none remains, or if a point has two different values. It keeps its
/// own copy of the data. external() makes an expression of it.
std::shared_ptr<const ExternalFunction> interpolate(const std::string& name, const Points& points,
                                                    const std::vector<double>& values);

/// Rebuilds what `interpolate`, or a derivative of it, saved. Null for a function of another type.
std::shared_ptr<const ExternalFunction> load_table_function(const SavedFunction& saved);

} // namespace pwnn
