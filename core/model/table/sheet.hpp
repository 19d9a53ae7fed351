#pragma once

#include "model/table/xml_package.hpp"

#include <vector>

namespace pwnn::tabular {

/// What a cell's format makes of its number, which is in days unless it is plain.
enum class NumberStyle { Plain, Date, Clock, Duration };

/// What the sheets of a workbook share.
struct SheetContext {
  std::vector<std::string> strings = {};
  std::vector<NumberStyle> styles = {};
  bool counts_from_1904 = false;
  bool awaits_calculation = false; ///< Its writer asks that all formulas be calculated when it is opened.
};

/// The sheet as text between tabs, with a line for each of its rows. Dates become timestamps, and a number or
/// a time in cells that are merged downwards stands in each of their rows.
std::string sheet_text(XmlPackage& package, const std::string& part, const SheetContext& context,
                       const std::string& file);

} // namespace pwnn::tabular
