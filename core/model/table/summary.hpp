#pragma once

#include "model/table/records.hpp"
#include "pwnn/table.hpp"

#include <map>
#include <span>

namespace pwnn::tabular {

/// Tells the rows that a spreadsheet adds, labelled "Mean" or "Std Dev", from measurements.
class SummaryFinder {
public:
  /// Shows it a row of the table's top. A word that labels most of those is an ordinary label.
  void learn(const Record& row);
  /// For each row in turn.
  bool is_summary(const Record& row);

private:
  std::map<std::pair<std::size_t, std::string>, std::size_t> counts_; ///< By column and word.
  std::size_t rows_ = 0;
  bool follows_summary_ = false;
};

/// Warns if one of the last rows holds the means or the sums of those above it, whatever its label.
void warn_of_unlabelled_summary(Table& table);

} // namespace pwnn::tabular
