#include "io/recipe/entry.hpp"

#include "base/wording.hpp"

namespace pwnn {

const Entry* Entry::find(const std::string& name) const {
  for (const Entry& child : children) {
    if (is_table() && child.key == name) {
      return &child;
    }
  }
  return nullptr;
}

Entry& Entry::put(Entry child) {
  for (Entry& earlier : children) {
    if (earlier.key == child.key) {
      return earlier = std::move(child);
    }
  }
  return children.emplace_back(std::move(child));
}

void Entry::erase(const std::string& name) {
  std::erase_if(children, [&](const Entry& child) { return child.key == name; });
}

const std::string& Entry::as_text() const {
  if (!is_text()) {
    refuse_type("a text in quotes");
  }
  return text;
}

bool Entry::as_boolean() const {
  if (type != Type::Boolean) {
    refuse_type("true or false");
  }
  return number != 0;
}

const std::vector<Entry>& Entry::as_table() const {
  if (!is_table()) {
    refuse_type("a table");
  }
  return children;
}

std::vector<Entry> Entry::as_list() const {
  return is_list() ? children : std::vector<Entry>{*this};
}

void Entry::refuse_type(const std::string& expected) const {
  const std::string value = write_value(*this);
  const std::string found = value.size() <= 60 ? value : (is_table() ? "a table" : is_list() ? "a list" : "a text");
  refuse(where, in_quotes(key) + " must be " + expected + ", not " + found);
}

std::vector<Entry> flattened(const Entry& table) {
  std::vector<Entry> leaves;
  for (const Entry& child : table.as_table()) {
    if (!child.is_table() || child.children.empty()) {
      leaves.push_back(child);
      continue;
    }
    for (Entry& leaf : flattened(child)) {
      leaf.key = child.key + "." + leaf.key;
      leaf.key_where = child.key_where;
      leaves.push_back(std::move(leaf));
    }
  }
  return leaves;
}

} // namespace pwnn
