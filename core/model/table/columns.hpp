#pragma once

#include "model/table/account.hpp"
#include "model/table/cell.hpp"
#include "model/table/layout.hpp"
#include "model/table/times.hpp"
#include "model/table/units.hpp"

#include <array>

namespace pwnn::tabular {

/// Turns rows of text into columns of numbers. It settles the decimal mark and the times once it has seen all rows.
class ColumnBuilder {
public:
  ColumnBuilder(const Layout& layout, const std::string& file, const TableHints& hints);

  /// Throws InputError if the row has the wrong width.
  void add(const Record& record);
  /// From a line that is no row, if it states any.
  void note_units(const Record& record) { adopt_units(table_, record); }
  Table finish() &&;

private:
  /// A cell, remembered for a message.
  struct Witness {
    int line = 0;
    std::string_view text;
  };

  /// What a column's cells tell about one of the two decimal marks.
  struct MarkUse {
    std::optional<Witness> certain; ///< The first cell in which it can only be the decimal mark.
    Witness doubtful;               ///< The first in which it may also separate thousands.
    std::vector<std::size_t> doubtful_rows;
  };

  double value_of(std::size_t column, const Witness& source);
  void note_mark(std::size_t column, const Cell& cell, const Witness& source);
  /// Whether `mark` is the decimal one in a cell such as "1,234". Empty if nothing tells.
  [[nodiscard]] std::optional<bool> is_decimal(std::size_t column, char mark) const;
  void settle(std::size_t column, char mark);
  void fault(std::size_t column, const Witness& cell, const std::string& cause);
  [[noreturn]] void refuse_width(const Record& record) const;

  const Layout& layout_;
  const TableHints& hints_;
  std::vector<std::array<MarkUse, 2>> marks_;
  std::array<bool, 2> in_file_ = {};
  bool groups_thousands_ = false;
  std::map<std::size_t, Moments> moments_;
  std::map<std::size_t, Witness> first_moments_;
  LineList errors_; ///< With "#DIV/0!" or its like.
  Table table_;
};

} // namespace pwnn::tabular
