#include "pwnn/reference.hpp"

#include "model/problem/spread.hpp"

#include <stdexcept>

namespace pwnn {

const Reference::Entry* Reference::find(const std::string& name) const {
  for (const Entry& entry : entries_) {
    if (entry.name == name) {
      return &entry;
    }
  }
  return nullptr;
}

void Reference::put(Entry entry) {
  for (Entry& earlier : entries_) {
    if (earlier.name == entry.name) {
      earlier = std::move(entry);
      return;
    }
  }
  entries_.push_back(std::move(entry));
}

void Reference::set(const std::string& name, const Expr& formula) {
  put({name, formula});
}

void Reference::set(const std::string& name, Function function) {
  put({name, {}, std::move(function)});
}

void Reference::set(const ReferenceValues& table) {
  std::erase_if(entries_, [](const Entry& entry) { return !entry.formula && !entry.function; });
  points_ = table.points;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    put({table.names[i], {}, {}, table.values.at(i)});
  }
}

void Reference::take(const std::string& name, const Reference& other) {
  if (const Entry* entry = other.find(name); entry != nullptr && entry->values.empty()) {
    put(*entry);
  }
}

std::vector<std::string> Reference::names() const {
  std::vector<std::string> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    result.push_back(entry.name);
  }
  return result;
}

std::optional<Expr> Reference::formula(const std::string& name) const {
  const Entry* entry = find(name);
  return entry == nullptr ? std::nullopt : entry->formula;
}

std::optional<std::vector<double>> Reference::at(const std::string& name, const Points& points) const {
  if (const std::optional<Expr> closed_form = formula(name)) {
    return evaluate({*closed_form}, points, points.columns).values;
  }
  const Entry* entry = find(name);
  if (entry == nullptr || !entry->function) {
    return std::nullopt;
  }
  std::vector<double> values = entry->function(points);
  if (values.size() != points.size()) {
    throw std::logic_error("the computed solution for " + name + " does not have one value for each point");
  }
  return values;
}

ReferenceValues Reference::test_values(const Domain& domain, std::size_t count) const {
  ReferenceValues result{points_.size() > 0 ? points_ : spread_points(domain, count), names(), {}};
  for (const Entry& entry : entries_) {
    result.values.push_back(at(entry.name, result.points).value_or(entry.values));
  }
  return result;
}

} // namespace pwnn
