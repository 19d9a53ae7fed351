#include "base/number.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/table/formats.hpp"
#include "model/table/sheet.hpp"

#include <algorithm>
#include <map>

namespace pwnn::tabular {
namespace {

constexpr std::size_t most_sheets = 1000;

struct Relation {
  std::string type;
  std::string part;
};

struct Sheet {
  std::string name;
  std::string part;
  bool is_hidden = false;
};

/// By their ids. `folder` ends in "/", or is empty.
std::map<std::string, Relation> relations_of(XmlPackage& package, const std::string& folder, const std::string& name) {
  std::map<std::string, Relation> relations;
  const std::string part = folder + "_rels/" + name + ".rels";
  if (package.has(part)) {
    package.read(part, {[&](const XmlTag& tag) {
                   const std::string target(tag.attribute("Target"));
                   const std::string_view type = tag.attribute("Type");
                   const bool is_absolute = target.find_first_of("/\\") == 0;
                   relations[std::string(tag.attribute("Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                                  part_name(is_absolute ? target : folder + target)};
                 }});
  }
  return relations;
}

/// Empty if there is none.
std::string part_of_type(const std::map<std::string, Relation>& relations, const std::string& type) {
  const auto found = std::ranges::find(relations, type, [](const auto& relation) { return relation.second.type; });
  return found == relations.end() ? "" : found->second.part;
}

NumberStyle style_of_code(const std::string& code) {
  std::string letters;
  for (std::size_t k = 0; k < code.size(); ++k) {
    if (code.compare(k, 2, "[h") == 0 || code.compare(k, 3, "[m]") == 0 || code.compare(k, 3, "[mm") == 0 ||
        code.compare(k, 2, "[s") == 0) {
      return NumberStyle::Duration;
    }
    if (code[k] == '"' || code[k] == '[') { // A unit in quotes, a colour or a language.
      k = std::min(code.find(code[k] == '"' ? '"' : ']', k + 1), code.size());
    } else if (code[k] == '\\' || code[k] == '_' || code[k] == '*') {
      ++k;
    } else {
      letters += code[k];
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  return has("yd") ? NumberStyle::Date : has("hs") ? NumberStyle::Clock : NumberStyle::Plain;
}

/// The formats that ECMA-376 builds in.
NumberStyle style_of_id(int id) {
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47) {
    return NumberStyle::Clock;
  }
  const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return id == 46 ? NumberStyle::Duration : is_date ? NumberStyle::Date : NumberStyle::Plain;
}

std::vector<NumberStyle> read_styles(XmlPackage& package, const std::string& part) {
  std::map<int, NumberStyle> custom;
  std::vector<NumberStyle> styles;
  bool is_of_cells = false;
  package.read(part,
               {[&](const XmlTag& tag) {
                  const int id = exact_number<int>(tag.attribute("numFmtId")).value_or(0);
                  is_of_cells = is_of_cells || tag.name == "cellXfs";
                  if (tag.name == "numFmt") {
                    custom.emplace(id, style_of_code(lower_case(tag.attribute("formatCode"))));
                  } else if (tag.name == "xf" && is_of_cells) {
                    styles.push_back(custom.contains(id) ? custom[id] : style_of_id(id));
                  }
                },
                [&](std::string_view name, const std::string&) { is_of_cells = is_of_cells && name != "cellXfs"; }});
  return styles;
}

std::vector<std::string> read_strings(XmlPackage& package, const std::string& part) {
  std::vector<std::string> strings;
  bool is_phonetic = false;
  package.read(part, {[&](const XmlTag& tag) {
                        strings.resize(strings.size() + (tag.name == "si" ? 1 : 0));
                        is_phonetic = is_phonetic || tag.name == "rPh";
                      },
                      [&](std::string_view name, const std::string& text) {
                        if (name == "t" && !is_phonetic && !strings.empty()) {
                          strings.back() += unescaped(text);
                        }
                        is_phonetic = is_phonetic && name != "rPh";
                      }});
  return strings;
}

/// The main part may have any name.
bool is_workbook(XmlPackage& package, const std::string& part) {
  std::string root;
  if (part.ends_with(".xml")) {
    package.read(part, {.open = [&](const XmlTag& tag) { root = root.empty() ? std::string(tag.name) : root; },
                        .has_enough = [&] { return !root.empty(); }});
  }
  return root == "workbook";
}

bool has_values(XmlPackage& package, const Sheet& sheet) {
  bool found = false;
  package.read(sheet.part, {.open = [&](const XmlTag& tag) { found = found || tag.name == "v" || tag.name == "is"; },
                            .has_enough = [&] { return found; }});
  return found;
}

std::vector<std::string> names_of(const std::vector<Sheet>& sheets) {
  std::vector<std::string> names(sheets.size());
  std::ranges::transform(sheets, names.begin(), &Sheet::name);
  return names;
}

Sheet choose_sheet(XmlPackage& package, std::vector<Sheet> sheets, const std::string& name, const std::string& file) {
  if (!name.empty()) {
    const auto named =
        std::ranges::find(sheets, lower_case(name), [](const Sheet& sheet) { return lower_case(sheet.name); });
    if (named == sheets.end()) {
      refuse({file}, "there is no sheet " + in_quotes(name) + suggestion(name, names_of(sheets)));
    }
    return *named;
  }
  std::erase_if(sheets, [&](const Sheet& sheet) { return sheet.is_hidden || !has_values(package, sheet); });
  if (sheets.size() != 1) {
    refuse({file}, sheets.empty() ? "this workbook shows no sheet with values"
                                  : "this workbook has the sheets " + joined(names_of(sheets)) +
                                        "; choose one, as in sheet = \"" + sheets.front().name + '"');
  }
  return sheets.front();
}

} // namespace

Table parse_workbook(std::string_view bytes, const std::string& file, const TableHints& hints) {
  XmlPackage package(bytes, file);
  const std::string book = part_of_type(relations_of(package, "", ""), "officeDocument");
  if (!is_workbook(package, book)) {
    refuse({file},
           "this is a zip file, as .ods, .xlsb and .npz are, but no .xlsx workbook; save it as CSV, .xlsx or .npy");
  }
  const std::string folder = book.substr(0, book.rfind('/') + 1);
  auto relations = relations_of(package, folder, book.substr(folder.size()));
  SheetContext context;
  std::vector<Sheet> sheets;
  package.read(book, {[&](const XmlTag& tag) {
                 if (tag.name == "workbookPr" && !tag.attribute("date1904").empty()) {
                   context.counts_from_1904 = tag.is_set("date1904");
                 } else if (tag.name == "calcPr") {
                   context.awaits_calculation = tag.is_set("fullCalcOnLoad");
                 } else if (const auto own = relations.find(std::string(tag.attribute("id")));
                            tag.name == "sheet" && own != relations.end() && own->second.type == "worksheet") {
                   sheets.push_back({unescaped(tag.attribute("name")), own->second.part,
                                     lower_case(tag.attribute("state")).ends_with("hidden")});
                 }
                 if (sheets.size() > most_sheets) {
                   refuse({file}, "a workbook may have " + std::to_string(most_sheets) + " sheets at most");
                 }
               }});
  const Sheet sheet = choose_sheet(package, sheets, hints.sheet, file);
  if (const std::string part = part_of_type(relations, "sharedStrings"); package.has(part)) {
    context.strings = read_strings(package, part);
  }
  if (const std::string part = part_of_type(relations, "styles"); package.has(part)) {
    context.styles = read_styles(package, part);
  }
  Table table = parse_text(sheet_text(package, sheet.part, context, file), "\t", file, hints);
  table.account =
      "the sheet " + in_quotes(sheet.name) + " (" + std::to_string(sheets.size()) + " in all) has " + table.account;
  return table;
}

} // namespace pwnn::tabular
