#pragma once

#include "pwnn/table.hpp"

#include <map>

namespace pwnn::tabular {

/// Counts lines, and remembers the first few stretches of them.
class LineList {
public:
  /// In ascending order.
  void add(int first, int last);
  void add(int line) { add(line, line); }
  [[nodiscard]] bool empty() const { return stretches_.empty(); }
  [[nodiscard]] int first() const { return stretches_.front().first; }
  /// "line 4", "lines 1-3, 7", or "90 lines: 2, 4, 6, ...".
  [[nodiscard]] std::string text() const;

private:
  std::vector<std::pair<int, int>> stretches_;
  std::size_t count_ = 0;
  bool is_cut_short_ = false;
};

/// What a line of a file is taken for.
enum class LineUse {
  Row,
  Header,
  Units,
  Preamble,
  Comment,
  Blank,
  Closing,
  Connectivity,
  NoValues,
  Words,
  Summary,
  CommentedRow,
  NumbersAbove
};

/// What became of each line of a file.
class Account {
public:
  void add(LineUse use, int first, int last) { lines_[use].add(first, last); }
  void add(LineUse use, int line) { add(use, line, line); }
  /// Sets the table's account, and warns of lines that may have been meant as rows.
  void render(Table& table) const;

private:
  std::map<LineUse, LineList> lines_;
};

/// Adds a warning that names the table's file and the line.
void warn(Table& table, int line, const std::string& message);

/// A warning if the time, being among the axes, comes from a column `T`. Else empty.
std::string doubt_about_time(const Table& table, const std::vector<std::string>& axes,
                             const std::vector<std::string>& reserved);

} // namespace pwnn::tabular
