#include "io/recipe/reading.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"
#include "io/recipe/tables.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

std::string canonical_choice(const std::string& text, const Option& option) {
  for (const std::string& choice : option.choices) {
    if (lower_case(choice) == lower_case(text)) {
      return choice;
    }
  }
  return text;
}

// Options hold expressions as text, where a list is written without the quotes around its entries.
std::string expression_text(const Entry& entry) {
  if (entry.is_list()) {
    std::vector<std::string> items;
    items.reserve(entry.children.size());
    for (const Entry& child : entry.children) {
      items.push_back(expression_text(child));
    }
    return "[" + joined(items) + "]";
  }
  return entry.type == Entry::Type::Number ? write_value(entry) : entry.as_text();
}

} // namespace

Quantity read_quantity(const Entry& entry, const Scope& scope) {
  if (entry.is_text()) {
    return parse_quantity(entry.text, scope, entry.where);
  }
  if (entry.type == Entry::Type::Number && std::isfinite(entry.number)) {
    return Expr(entry.number).in(scope.frame);
  }
  if (!entry.is_list() || entry.children.empty()) {
    entry.refuse_type("a finite number or an expression in quotes");
  }
  Vector entries;
  Vector imaginary;
  bool is_complex = false;
  std::optional<std::vector<int>> row_shape;
  for (const Entry& child : entry.children) {
    const Quantity row = read_quantity(child, scope);
    if (row.shape.size() > 1 || row.shape != row_shape.value_or(row.shape)) {
      entry.refuse_type("a vector, or a matrix with rows of one length");
    }
    row_shape = row.shape;
    entries.insert(entries.end(), row.entries.begin(), row.entries.end());
    std::ranges::copy(row.imaginary_part().entries, std::back_inserter(imaginary));
    is_complex = is_complex || row.is_complex();
  }
  std::vector<int> shape = row_shape.value_or(std::vector<int>{});
  shape.insert(shape.begin(), static_cast<int>(entry.children.size()));
  return with_parts({entries, shape}, is_complex ? imaginary : Vector{});
}

std::filesystem::path path_from(const std::filesystem::path& folder, const std::string& text) {
  std::string portable = text;
  std::replace(portable.begin(), portable.end(), '\\', '/');
  std::error_code ignored;
  return std::filesystem::exists(folder / text, ignored) ? folder / text : folder / portable;
}

Reading::Reading(const Entry& root, std::filesystem::path folder, Registry& registry)
    : root_(root), absent_{.key_where = root.where, .where = root.where}, folder_(std::move(folder)),
      registry_(registry), constants_(Domain()) {
  for (const Entry& entry : table("define").children) {
    constants_.define(
        {entry.key, entry.key_where, [&entry](const Scope& scope) { return read_quantity(entry, scope); }});
  }
}

const Entry& Reading::table(const std::string& key) const {
  const Entry* entry = root_.find(key);
  if (entry != nullptr && !entry->is_table()) {
    entry->refuse_type("a table, headed [" + key + "]");
  }
  return entry != nullptr ? *entry : absent_;
}

double Reading::number(const Entry& entry) {
  if (entry.is_text()) {
    return parse_number(entry.text, constants_.scope(), entry.where);
  }
  if (entry.type != Entry::Type::Number || !std::isfinite(entry.number)) {
    entry.refuse_type("a finite number");
  }
  return entry.number;
}

std::vector<double> Reading::numbers(const Entry& entry) {
  std::vector<double> values;
  if (!entry.is_text()) {
    for (const Entry& item : entry.as_list()) {
      values.push_back(number(item));
    }
    return values;
  }
  const Quantity given = read_quantity(entry, constants_.scope());
  for (const Expr& item : located(entry.where, [&] { return given.real_entries(); })) {
    values.push_back(item.constant().value_or(std::nan("")));
    if (!std::isfinite(values.back())) {
      entry.refuse_type("a list of finite numbers");
    }
  }
  return values;
}

OptionValue Reading::value(const Entry& entry, const Option& option) {
  switch (option.type) {
  case Option::Type::Boolean:
    return entry.as_boolean();
  case Option::Type::Integer:
  case Option::Type::Number:
    return number(entry);
  case Option::Type::Integers:
  case Option::Type::Numbers:
    return numbers(entry);
  case Option::Type::Expression:
    return expression_text(entry);
  case Option::Type::Texts:
    break;
  case Option::Type::Text:
  case Option::Type::Component:
    return canonical_choice(entry.as_text(), option);
  }
  std::vector<std::string> texts;
  for (const Entry& item : entry.as_list()) {
    texts.push_back(canonical_choice(item.as_text(), option));
  }
  return texts;
}

const Declaration& Reading::component(Kind kind, const std::string& name, const Location& where) {
  return *located(where, [&] { return &registry_.find(kind, name); });
}

Selection Reading::selection(const Entry& entry, const Option& option) {
  if (!entry.is_table()) {
    return {component(option.kind, entry.as_text(), entry.where).name};
  }
  const Entry* name = entry.find("name");
  if (name == nullptr && !option.default_value) {
    refuse(entry.where, in_quotes(entry.key) + " needs the name of a " + to_string(option.kind) + ", as in " +
                            entry.key + " = { name = \"...\" }");
  }
  const Declaration& declaration =
      name != nullptr ? component(option.kind, name->as_text(), name->where)
                      : component(option.kind, std::get<std::string>(*option.default_value), entry.where);
  std::vector<std::string> known = option_names(declaration.options);
  known.emplace_back("name");
  check_keys(entry, known, "the " + to_string(option.kind) + " " + in_quotes(declaration.name));
  return {declaration.name, options(entry, declaration.options)};
}

Options Reading::options(const Entry& table, const std::vector<Option>& declared) {
  Options given;
  for (const Option& option : declared) {
    const Entry* entry = table.find(option.name);
    if (entry != nullptr && option.type == Option::Type::Component) {
      given.set(option.name, selection(*entry, option));
    } else if (entry != nullptr) {
      OptionValue read = value(*entry, option);
      located(entry->where, [&] { check_value(option, read); });
      given.set(option.name, std::move(read));
    }
  }
  return given;
}

std::filesystem::path Reading::file(const Entry& entry) {
  std::filesystem::path path = path_from(folder_, entry.as_text());
  std::error_code ignored;
  if (entry.text.empty() || !std::filesystem::exists(path, ignored)) {
    refuse(entry.where, "there is no file " + in_quotes(path.string()) + "; paths are relative to the recipe");
  }
  if (std::find(files.begin(), files.end(), path) == files.end()) {
    files.push_back(path);
  }
  return path;
}

} // namespace pwnn
