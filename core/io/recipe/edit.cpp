#include "io/recipe/edit.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/table/records.hpp"

#include <algorithm>
#include <charconv>

namespace pwnn {
namespace {

using tabular::trimmed;

constexpr std::ptrdiff_t most_key_parts = 32;

/// The number of children if there is none. Methods may be spelt in any letter case.
std::size_t find_key(const Entry& table, const std::string& key) {
  const auto matches = [&](const Entry& child) {
    return child.key == key || (table.key == "method" && lower_case(child.key) == lower_case(key));
  };
  return std::ranges::find_if(table.children, matches) - table.children.begin();
}

void relocate(Entry& entry, const Location& where) {
  entry.where = entry.key_where = where;
  for (Entry& child : entry.children) {
    relocate(child, where);
  }
}

void rename(Entry& entry, const std::string& key) {
  entry.key = key;
  if (entry.is_list()) {
    for (Entry& child : entry.children) {
      rename(child, key);
    }
  }
}

bool is_within(const std::string& path, const std::string& ancestor) {
  return path == ancestor || path.starts_with(ancestor + ".");
}

std::optional<std::size_t> as_index(const std::string& part) {
  std::size_t index = 0;
  const char* end = part.data() + part.size();
  const auto result = std::from_chars(part.data(), end, index);
  return result.ec == std::errc() && result.ptr == end ? std::optional(index) : std::nullopt;
}

// A key may itself hold dots, as "plate.x_min" does.
std::string first_key(const Entry& table, const std::string& path) {
  std::string key = path.substr(0, path.find('.'));
  for (const Entry& child : table.children) {
    if (table.is_table() && child.key.size() > key.size() && is_within(path, child.key)) {
      key = child.key;
    }
  }
  return key;
}

std::size_t position_in_list(Entry& list, std::size_t index, const KeyAssignment& assignment) {
  if (!list.is_list()) {
    Entry single = list;
    list.type = Entry::Type::List;
    list.children.clear();
    if (!single.is_table() || !single.children.empty()) {
      list.children.push_back(std::move(single));
    }
  }
  if (index > list.children.size()) {
    refuse(assignment.where, in_quotes(list.key) + " has " + counted(list.children.size(), "element") +
                                 ", counted from 0, so " + in_quotes(assignment.path) + " does not exist");
  }
  if (index == list.children.size()) {
    list.children.push_back({.key = list.key, .key_where = assignment.where, .where = assignment.where});
  }
  return index;
}

std::size_t position_in_table(Entry& table, const std::string& key, const KeyAssignment& assignment) {
  if (table.is_text()) { // A component's name becomes a table, to take options.
    Entry name = table;
    name.key = "name";
    table.type = Entry::Type::Table;
    table.children = {std::move(name)};
  }
  if (!table.is_table()) {
    refuse(assignment.where, in_quotes(table.key) + " is not a table, so it has no key " + in_quotes(key) +
                                 (table.is_list() ? "; give an element's number, as in " + table.key + ".0" : ""));
  }
  const std::size_t position = find_key(table, key);
  if (position == table.children.size()) {
    table.children.push_back({.key = key, .key_where = assignment.where, .where = assignment.where});
  }
  return position;
}

void assign_below(Entry& parent, const std::string& path, const KeyAssignment& assignment) {
  const std::string key = first_key(parent, path);
  if (key.empty()) {
    refuse(assignment.where, in_quotes(assignment.path) + " is not a key such as run.seconds");
  }
  const std::optional<std::size_t> index = parent.key.empty() ? std::nullopt : as_index(key);
  if (!index && parent.is_list() && parent.children.size() == 1 && parent.children[0].is_table()) {
    assign_below(parent.children[0], path, assignment);
    return;
  }
  if (!assignment.value &&
      (index ? *index >= parent.as_list().size() : find_key(parent, key) == parent.children.size())) {
    return;
  }
  const std::size_t position =
      index ? position_in_list(parent, *index, assignment) : position_in_table(parent, key, assignment);
  Entry& child = parent.children[position];
  if (key.size() < path.size()) {
    assign_below(child, path.substr(key.size() + 1), assignment);
  } else if (assignment.value) {
    const std::string own_key = child.key;
    child = *assignment.value;
    rename(child, own_key);
  } else {
    parent.children.erase(parent.children.begin() + static_cast<std::ptrdiff_t>(position));
  }
}

Entry as_values(Entry list) {
  if (!list.is_list() || list.children.empty()) {
    list.refuse_type("a list of the values to try");
  }
  if (is_within(list.key, "sweep")) {
    refuse(list.key_where, "a sweep cannot vary itself");
  }
  return list;
}

} // namespace

KeyAssignment parse_assignment(const std::string& text) {
  const Location where{"--set " + in_quotes(text)};
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    refuse(where, "write key=value, as in run.seconds=10");
  }
  KeyAssignment assignment{std::string(trimmed(text.substr(0, equals))), {}, where};
  std::erase(assignment.path, '"');
  const std::string value(trimmed(text.substr(equals + 1)));
  if (value.empty()) {
    return assignment;
  }
  Entry entry{.type = Entry::Type::Text, .text = value};
  try {
    entry = parse_toml("value = " + value, where.file).children.at(0);
  } catch (const InputError&) {
    // Shells strip quotes, so [pinn, vpinn] is a list of names, and anything else is a text.
    if (value.front() == '[' && value.back() == ']' && value.find_first_of("[(\"", 1) == std::string::npos) {
      entry.type = Entry::Type::List;
      for (const std::string& word : split_at_commas(value.substr(1, value.size() - 2))) {
        entry.children.push_back({.type = Entry::Type::Text, .text = word});
      }
    } else if (value.front() == '{') {
      refuse(where, "the value is not a valid TOML table; texts in it need quotes");
    }
  }
  relocate(entry, where);
  assignment.value = std::move(entry);
  return assignment;
}

std::vector<std::string> split_at_commas(const std::string& text) {
  std::vector<std::string> words;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    words.emplace_back(trimmed(text.substr(start, end - start)));
    start = end + 1;
  }
  return words;
}

void assign(Entry& root, const KeyAssignment& assignment) {
  if (std::count(assignment.path.begin(), assignment.path.end(), '.') >= most_key_parts) {
    refuse(assignment.where, "the key has too many parts");
  }
  assign_below(root, assignment.path, assignment);
}

Sweep::Sweep(const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    if (entry.key != "together") {
      for (const Entry& list : flattened({.children = {entry}})) {
        axes_.push_back({as_values(list)});
      }
      continue;
    }
    for (const Entry& group : entry.as_list()) {
      Axis axis;
      for (const Entry& list : flattened(group)) {
        axis.push_back(as_values(list));
        if (list.children.size() != axis[0].children.size()) {
          refuse(list.where, "keys that vary together need equally many values, but " + in_quotes(list.key) + " has " +
                                 std::to_string(list.children.size()) + " and " + in_quotes(axis[0].key) + " has " +
                                 std::to_string(axis[0].children.size()));
        }
      }
      axes_.push_back(std::move(axis));
    }
  }
  std::erase_if(axes_, [](const Axis& axis) { return axis.empty(); });
  std::vector<std::string> keys;
  std::size_t count = 1;
  for (const Axis& axis : axes_) {
    count *= axis[0].children.size();
    if (count > limits::runs) {
      refuse(table.where, "the sweep has more than " + std::to_string(limits::runs) + " points, which is the limit");
    }
    for (const Entry& list : axis) {
      if (std::find(keys.begin(), keys.end(), list.key) != keys.end()) {
        refuse(list.key_where, in_quotes(list.key) + " is swept twice");
      }
      keys.push_back(list.key);
    }
  }
}

void Sweep::fix(const std::string& path) {
  for (Axis& axis : axes_) {
    std::erase_if(axis, [&](const Entry& list) { return is_within(list.key, path); });
  }
  std::erase_if(axes_, [](const Axis& axis) { return axis.empty(); });
}

std::size_t Sweep::size() const {
  std::size_t count = 1;
  for (const Axis& axis : axes_) {
    count *= axis[0].children.size();
  }
  return count;
}

std::vector<KeyAssignment> Sweep::point(std::size_t index) const {
  std::vector<KeyAssignment> assignments;
  std::size_t stride = size();
  for (const Axis& axis : axes_) {
    const std::size_t length = axis[0].children.size();
    stride /= length;
    for (const Entry& list : axis) {
      assignments.push_back({list.key, list.children[index / stride % length], list.key_where});
    }
  }
  return assignments;
}

} // namespace pwnn
