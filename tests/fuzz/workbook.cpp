#include "fuzz/target.hpp"
#include "pwnn/table.hpp"
#include "support/zip.hpp"

using namespace pwnn;

/// Each line becomes one part, or no changed input would get past the zip file's checksums.
void read_input(std::string_view bytes) {
  test::ZipParts parts = test::workbook_links();
  for (const std::string name : {"workbook", "strings", "styles", "one", "two"}) {
    const std::string_view line = bytes.substr(0, bytes.find('\n'));
    parts["xl/" + name + ".xml"] = line;
    bytes.remove_prefix(std::min(bytes.size(), line.size() + 1));
  }
  static_cast<void>(parse_table(test::zipped(parts), "input").points({"x", "t"}));
}
