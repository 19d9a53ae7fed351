// Declarations of options, and the checking of values against them.

#include "base/text.hpp"
#include "pwnn/error.hpp"
#include "pwnn/options.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using Type = Option::Type;
using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

std::string expected(Type type) {
  switch (type) {
  case Type::Boolean:
    return "true or false";
  case Type::Integer:
    return "a whole number";
  case Type::Number:
    return "a number";
  case Type::Text:
    return "a text";
  case Type::Expression:
    return "an expression";
  case Type::Integers:
    return "a list of whole numbers";
  case Type::Numbers:
    return "a list of numbers";
  case Type::Texts:
    return "a list of texts";
  case Type::Component:
    break;
  }
  return "a name";
}

std::string shown(const OptionValue& value) {
  if (const auto* flag = std::get_if<bool>(&value)) {
    return *flag ? "true" : "false";
  }
  if (const auto* number = std::get_if<double>(&value)) {
    const bool whole = *number == std::floor(*number) && std::abs(*number) < 1e15;
    return whole ? std::to_string(static_cast<long long>(*number)) : exact_text(*number);
  }
  if (const auto* text = std::get_if<std::string>(&value)) {
    return "'" + *text + "'";
  }
  return std::holds_alternative<Numbers>(value) ? "a list of numbers" : "a list of texts";
}

[[noreturn]] void refuse(const Option& option, const std::string& rule, const OptionValue& value) {
  throw InputError("'" + option.name + "' must be " + rule + ", not " + shown(value));
}

template <class T> const T& as(const Option& option, const OptionValue& value) {
  if (!std::holds_alternative<T>(value)) {
    refuse(option, expected(option.type), value);
  }
  return std::get<T>(value);
}

/// A single value stands for a list of one, and an empty list has no type.
template <class T> std::vector<T> as_list(const Option& option, const OptionValue& value) {
  if (const T* single = std::get_if<T>(&value)) {
    return {*single};
  }
  if (value == OptionValue(Numbers()) || value == OptionValue(Texts())) {
    return {};
  }
  return as<std::vector<T>>(option, value);
}

double checked(const Option& option, double number) {
  if (!std::isfinite(number) && option.default_value != OptionValue(number)) {
    refuse(option, "finite", number);
  }
  if ((option.type == Type::Integer || option.type == Type::Integers) && number != std::floor(number)) {
    refuse(option, expected(option.type), number);
  }
  if (number < option.minimum || number > option.maximum) {
    refuse(option,
           std::isinf(option.maximum)   ? "at least " + shown(option.minimum)
           : std::isinf(option.minimum) ? "at most " + shown(option.maximum)
                                        : "between " + shown(option.minimum) + " and " + shown(option.maximum),
           number);
  }
  return number;
}

/// A choice comes back in its declared letter case.
std::string checked(const Option& option, const std::string& text) {
  if (option.choices.empty() || std::ranges::count(option.choices, text) > 0) {
    return text;
  }
  for (const std::string& choice : option.choices) {
    if (lower_case(choice) == lower_case(text)) {
      return choice;
    }
  }
  throw InputError("'" + option.name + "' cannot be '" + text + "'" + suggestion(text, option.choices));
}

template <class T> std::vector<T> checked(const Option& option, std::vector<T> list) {
  for (T& item : list) {
    item = checked(option, item);
  }
  return list;
}

/// The value as the option's type holds it.
OptionValue converted(const Option& option, const OptionValue& value) {
  switch (option.type) {
  case Type::Boolean:
    return as<bool>(option, value);
  case Type::Integer:
  case Type::Number:
    return checked(option, as<double>(option, value));
  case Type::Integers:
  case Type::Numbers:
    return checked(option, as_list<double>(option, value));
  case Type::Texts:
    return checked(option, as_list<std::string>(option, value));
  case Type::Expression:
    if (const auto* number = std::get_if<double>(&value)) {
      return exact_text(checked(option, *number));
    }
    break;
  case Type::Text:
  case Type::Component:
    break;
  }
  return checked(option, as<std::string>(option, value));
}

const Option* find_option(const std::vector<Option>& declared, const std::string& name) {
  const auto found = std::ranges::find(declared, name, &Option::name);
  return found == declared.end() ? nullptr : &*found;
}

OptionValue checked_entry(const std::vector<Option>& declared, const std::string& name, const OptionValue& value) {
  if (const Option* option = find_option(declared, name)) {
    return converted(*option, value);
  }
  const Option* parent = find_option(declared, name.substr(0, name.find('.')));
  if (parent != nullptr && parent->type == Type::Component) {
    return value;
  }
  Texts names(declared.size());
  std::ranges::transform(declared, names.begin(), &Option::name);
  throw InputError("unknown option '" + name + "'" + (names.empty() ? "; it takes none" : suggestion(name, names)));
}

} // namespace

Option Option::boolean(std::string name, std::string description) {
  return {std::move(name), Type::Boolean, std::move(description)};
}

Option Option::integer(std::string name, std::string description) {
  return {std::move(name), Type::Integer, std::move(description)};
}

Option Option::number(std::string name, std::string description) {
  return {std::move(name), Type::Number, std::move(description)};
}

Option Option::text(std::string name, std::string description) {
  return {std::move(name), Type::Text, std::move(description)};
}

Option Option::choice(std::string name, std::vector<std::string> choices, std::string description) {
  Option option = text(std::move(name), std::move(description));
  option.choices = std::move(choices);
  return option;
}

Option Option::expression(std::string name, std::string description) {
  return {std::move(name), Type::Expression, std::move(description)};
}

Option Option::integers(std::string name, std::string description) {
  return {std::move(name), Type::Integers, std::move(description)};
}

Option Option::numbers(std::string name, std::string description) {
  return {std::move(name), Type::Numbers, std::move(description)};
}

Option Option::texts(std::string name, std::string description) {
  return {std::move(name), Type::Texts, std::move(description)};
}

Option Option::component(std::string name, Kind kind, std::string description) {
  Option option{std::move(name), Type::Component, std::move(description)};
  option.kind = kind;
  return option;
}

Option Option::range(double low, double high) const {
  Option option = *this;
  option.minimum = low;
  option.maximum = high;
  return option;
}

Option Option::dense_only() const {
  Option option = *this;
  option.is_dense_only = true;
  return option;
}

Option Option::preset(double value) const {
  Option option = *this;
  if (type == Type::Boolean) {
    option.default_value.emplace(value != 0);
  } else {
    option.default_value.emplace(value); // First, because only a default may be infinite.
    option.default_value = converted(option, value);
  }
  return option;
}

Option Option::preset(const std::string& value) const {
  Option option = *this;
  option.default_value = converted(option, value);
  return option;
}

void check_value(const Option& option, const OptionValue& value) {
  converted(option, value);
}

Options with_defaults(const std::vector<Option>& declared, const Options& given, const std::string& owner) {
  Options result;
  for (const Option& option : declared) {
    if (option.default_value) {
      result.set(option.name, *option.default_value);
    }
  }
  try {
    for (const auto& [name, value] : given.values()) {
      result.set(name, checked_entry(declared, name, value));
    }
  } catch (const InputError& error) {
    throw InputError(owner + ": " + error.what());
  }
  return result;
}

} // namespace pwnn
