#include "pwnn/options.hpp"

#include "base/text.hpp"
#include "pwnn/error.hpp"

#include <cmath>

namespace pwnn {
namespace {

template <class T> const T& value_of(const Options& options, const std::string& name, const char* expected) {
  const auto found = options.values().find(name);
  if (found == options.values().end()) {
    throw InputError("the option '" + name + "' needs a value");
  }
  if (!std::holds_alternative<T>(found->second)) {
    throw InputError("the option '" + name + "' is not " + expected);
  }
  return std::get<T>(found->second);
}

int whole(const std::string& name, double value) {
  constexpr int largest = std::numeric_limits<int>::max();
  if (value != std::floor(value) || std::abs(value) > largest) {
    throw InputError("'" + name + "' must be a whole number up to " + std::to_string(largest) + ", not " +
                     exact_text(value));
  }
  return static_cast<int>(value);
}

} // namespace

bool Options::has(const std::string& name) const {
  return values_.contains(name);
}

bool Options::boolean(const std::string& name) const {
  return value_of<bool>(*this, name, "true or false");
}

int Options::integer(const std::string& name) const {
  return whole(name, number(name));
}

double Options::number(const std::string& name) const {
  return value_of<double>(*this, name, "a number");
}

double Options::number_or(const std::string& name, double otherwise) const {
  return has(name) ? number(name) : otherwise;
}

int Options::integer_or(const std::string& name, int otherwise) const {
  return has(name) ? integer(name) : otherwise;
}

const std::string& Options::text(const std::string& name) const {
  return value_of<std::string>(*this, name, "a text");
}

std::vector<int> Options::integers(const std::string& name) const {
  std::vector<int> list;
  for (const double value : numbers(name)) {
    list.push_back(whole(name, value));
  }
  return list;
}

const std::vector<double>& Options::numbers(const std::string& name) const {
  return value_of<std::vector<double>>(*this, name, "a list of numbers");
}

const std::vector<std::string>& Options::texts(const std::string& name) const {
  return value_of<std::vector<std::string>>(*this, name, "a list of texts");
}

Selection Options::component(const std::string& name) const {
  Selection selection{text(name)};
  const std::string start = name + ".";
  for (const auto& [key, value] : values_) {
    if (key.starts_with(start)) {
      selection.options.set(key.substr(start.size()), value);
    }
  }
  return selection;
}

Options& Options::set(const std::string& name, OptionValue value) {
  values_[name] = std::move(value);
  return *this;
}

Options& Options::set(const std::string& name, const Selection& component) {
  erase(name);
  values_[name] = component.name;
  const std::string start = name + ".";
  for (const auto& [key, value] : component.options.values()) {
    values_[start + key] = value;
  }
  return *this;
}

void Options::erase(const std::string& name) {
  const std::string start = name + ".";
  std::erase_if(values_, [&](const auto& entry) { return entry.first == name || entry.first.starts_with(start); });
}

} // namespace pwnn
