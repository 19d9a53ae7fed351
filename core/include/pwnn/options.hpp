#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace pwnn {

/// The kinds of component that the registry holds and a plugin can add.
enum class Kind { Problem, Method, TrialSpace, TestFunction, Quadrature, Sampler };

/// Integers are held as doubles.
using OptionValue = std::variant<bool, double, std::string, std::vector<double>, std::vector<std::string>>;

/// The one declaration of an option. Validation, `describe`, resolved recipes and the reference follow from it.
///
///     Option::integer("particles", "Balls per step").range(1, 1e7).preset(200)
struct Option {
  enum class Type { Boolean, Integer, Number, Text, Expression, Integers, Numbers, Texts, Component };

  std::string name;
  Type type = Type::Number;
  std::string description;
  std::optional<OptionValue> default_value; ///< None: chosen automatically, or not used.
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
  std::vector<std::string> choices; ///< For texts. Empty allows any.
  Kind kind = Kind::Problem;        ///< For components.

  static Option boolean(std::string name, std::string description);
  static Option integer(std::string name, std::string description);
  static Option number(std::string name, std::string description);
  static Option text(std::string name, std::string description);
  static Option choice(std::string name, std::vector<std::string> choices, std::string description);
  /// Held as text, and parsed in the problem's scope by `ProblemBuilder::parse`.
  static Option expression(std::string name, std::string description);
  static Option integers(std::string name, std::string description);
  static Option numbers(std::string name, std::string description);
  static Option texts(std::string name, std::string description);
  /// In a recipe: `key = "name"`, or `key = { name = "name", option = value }`.
  static Option component(std::string name, Kind kind, std::string description);

  [[nodiscard]] Option range(double low, double high) const;
  /// Sets the default. It is converted to the option's type, so `preset(1)` suits a number.
  [[nodiscard]] Option preset(double value) const;
  [[nodiscard]] Option preset(const std::string& value) const;
};

struct Selection;

/// Values of declared options. Reading one that is absent, or of another type, throws.
class Options {
public:
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] bool boolean(const std::string& name) const;
  [[nodiscard]] int integer(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const;
  [[nodiscard]] double number_or(const std::string& name, double otherwise) const;
  [[nodiscard]] int integer_or(const std::string& name, int otherwise) const;
  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] std::vector<int> integers(const std::string& name) const;
  [[nodiscard]] const std::vector<double>& numbers(const std::string& name) const;
  [[nodiscard]] const std::vector<std::string>& texts(const std::string& name) const;
  [[nodiscard]] Selection component(const std::string& name) const;

  Options& set(const std::string& name, OptionValue value);
  Options& set(const std::string& name, const Selection& component);
  void erase(const std::string& name);

  /// Flat: a component `q` is the text under "q", and its options are under "q.option".
  [[nodiscard]] const std::map<std::string, OptionValue>& values() const { return values_; }

private:
  std::map<std::string, OptionValue> values_;
};

/// A component by name, with its options.
struct Selection {
  std::string name;
  Options options = {};
};

/// Checks one value against its declaration. Throws InputError.
void check_value(const Option& option, const OptionValue& value);

/// `given` with defaults filled in. Throws InputError, naming `owner`, on unknown names and bad values.
/// Options of nested components are passed through; the registry checks them.
Options with_defaults(const std::vector<Option>& declared, const Options& given, const std::string& owner);

} // namespace pwnn
