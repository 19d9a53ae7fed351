#include "model/table/formats.hpp"
#include "model/table/records.hpp"

namespace pwnn::tabular {

Table parse_labview(std::string_view text, const std::string& file, TableHints hints) {
  // The descriptions of the file and of each segment have numbers in columns too. They become empty comments.
  std::string rows;
  std::string_view delimiters = all_delimiters;
  bool is_description = true;
  bool is_special = false;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const std::size_t separator = line.find_first_of("\t,");
    const std::string_view key = trimmed(line.substr(0, separator));
    const std::string_view value = line.substr(std::min(separator, line.size())); // With the separator before it.
    is_description = is_description || key == "Channels" || key == "Notes" || key == "Test_Name";
    is_special = is_special || key == "***Start_Special***";
    if (is_description && key == "Decimal_Separator" && value.size() > 1 && !hints.decimal) {
      hints.decimal = value[1] == ',' ? ',' : '.';
    }
    if (is_description && key == "Separator" && !value.empty()) {
      delimiters = value.substr(0, 1); // The line uses the one that it names.
    }
    rows.append(is_description || is_special ? "#" : line).append("\n");
    is_description = is_description && key != "***End_of_Header***";
    is_special = is_special && key != "***End_Special***";
  }
  return parse_text(rows, delimiters, file, hints);
}

} // namespace pwnn::tabular
