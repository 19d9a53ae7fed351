#include "pwnn/archive.hpp"

#include "pwnn/error.hpp"

namespace pwnn {
namespace {

template <class T> const T& entry(const std::map<std::string, T>& entries, const std::string& name) {
  const auto found = entries.find(name);
  if (found == entries.end()) {
    throw InputError("the saved entry '" + name + "' is missing");
  }
  return found->second;
}

template <class Map> void add_under(const std::string& start, const Map& from, Map& to) {
  for (const auto& [name, value] : from) {
    to[start + name] = value;
  }
}

template <class Map> Map under(const std::string& start, const Map& entries) {
  Map part;
  for (auto i = entries.lower_bound(start); i != entries.end() && i->first.starts_with(start); ++i) {
    part.emplace(i->first.substr(start.size()), i->second);
  }
  return part;
}

} // namespace

const std::vector<double>& Archive::array(const std::string& name) const {
  return entry(arrays, name);
}

const std::string& Archive::text(const std::string& name) const {
  return entry(texts, name);
}

double Archive::number(const std::string& name) const {
  const std::vector<double>& values = array(name);
  if (values.size() != 1) {
    throw InputError("the saved entry '" + name + "' holds " + std::to_string(values.size()) + " numbers, not one");
  }
  return values.front();
}

void Archive::add(const std::string& prefix, const Archive& part) {
  add_under(prefix + "/", part.arrays, arrays);
  add_under(prefix + "/", part.texts, texts);
  add_under(prefix + "/", part.shapes, shapes);
}

Archive Archive::part(const std::string& prefix) const {
  return {under(prefix + "/", arrays), under(prefix + "/", texts), under(prefix + "/", shapes)};
}

} // namespace pwnn
