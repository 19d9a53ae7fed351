#pragma once

#include <zlib.h>

#include <map>
#include <string>

namespace pwnn::test {

using ZipParts = std::map<std::string, std::string>;

/// A zip file that stores its parts as they are. Each claims to unpack to `extra` bytes more than it has.
inline std::string zipped(const ZipParts& parts, std::size_t extra = 0) {
  const auto bytes = [](std::size_t value, int count) {
    std::string text;
    for (; count > 0; --count, value >>= 8U) {
      text += static_cast<char>(value);
    }
    return text;
  };
  std::string file;
  std::string directory;
  for (const auto& [name, content] : parts) {
    const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size());
    const std::string common = bytes(20, 2) + bytes(0, 8) + bytes(checksum, 4) + bytes(content.size(), 4) +
                               bytes(content.size() + extra, 4) + bytes(name.size(), 2) + bytes(0, 2);
    directory += "PK\1\2" + bytes(20, 2) + common + bytes(0, 10) + bytes(file.size(), 4) + name;
    file += "PK\3\4" + common + name + content;
  }
  return file + directory + "PK\5\6" + bytes(0, 4) + bytes(parts.size(), 2) + bytes(parts.size(), 2) +
         bytes(directory.size(), 4) + bytes(file.size(), 4) + bytes(0, 2);
}

/// The parts that lead to xl/workbook.xml, and from there to xl/NAME.xml under the id NAME.
inline ZipParts workbook_links() {
  const auto link = [](const std::string& id, const std::string& type, const std::string& target) {
    return "<Relationship Id='" + id + "' Type='relationships/" + type + "' Target='" + target + ".xml'/>";
  };
  return {{"_rels/.rels", "<Relationships>" + link("book", "officeDocument", "xl/workbook") + "</Relationships>"},
          {"xl/_rels/workbook.xml.rels",
           "<Relationships>" + link("one", "worksheet", "one") + link("two", "worksheet", "/xl/two") +
               link("strings", "sharedStrings", "strings") + link("styles", "styles", "styles") + "</Relationships>"}};
}

} // namespace pwnn::test
