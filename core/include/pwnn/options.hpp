#pragma once

/// @file
/// How components declare their options, and read the values that a recipe gives them.

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace pwnn {

/// The kinds of component that the registry holds and a plugin can add.
enum class Kind { Problem, Method, TrialSpace, TestFunction, Quadrature, Sampler, LocalBasis };

/// Whatever an option can hold. Integers are held as doubles.
using OptionValue = std::variant<bool, double, std::string, std::vector<double>, std::vector<std::string>>;

/// The one declaration of an option. Validation, `describe`, resolved recipes and the reference follow from it.
///
///     Option::integer("particles", "Balls per step").range(1, 1e7).preset(200)
struct Option {
  /// What values it takes. The functions below make an option of each type.
  enum class Type { Boolean, Integer, Number, Text, Expression, Integers, Numbers, Texts, Component };

  std::string name;
  Type type = Type::Number;
  std::string description;                  ///< For `pwnn-run describe` and the reference.
  std::optional<OptionValue> default_value; ///< None: chosen automatically, or not used.
  double minimum = -std::numeric_limits<double>::infinity();
  double maximum = std::numeric_limits<double>::infinity();
  std::vector<std::string> choices; ///< For texts. Empty allows any.
  Kind kind = Kind::Problem;        ///< For components.
  bool is_dense_only = false;       ///< See `dense_only`.

  /// @name Options with one value
  /// @{

  /// An option of that type with no default and no bounds. Options has a reader of the same name.
  static Option boolean(std::string name, std::string description);
  static Option integer(std::string name, std::string description);
  static Option number(std::string name, std::string description);
  static Option text(std::string name, std::string description);
  /// @}

  /// A text that must be one of `choices`. Options::text reads it.
  static Option choice(std::string name, std::vector<std::string> choices, std::string description);
  /// Held as text, and parsed in the problem's scope by `ProblemBuilder::parse`.
  static Option expression(std::string name, std::string description);

  /// @name Options with a list
  /// @{

  /// A list of that type, with no default. Options has a reader of the same name.
  static Option integers(std::string name, std::string description);
  static Option numbers(std::string name, std::string description);
  static Option texts(std::string name, std::string description);
  /// @}

  /// Another component of that kind, such as a method's sampler. In a recipe: `key = "name"`, or `key = { name =
  /// "name", option = value }`.
  static Option component(std::string name, Kind kind, std::string description);

  /// A copy that takes only numbers from `low` to `high`, both included. In a list, that holds for each entry.
  [[nodiscard]] Option range(double low, double high) const;
  /// A copy with this default. It is converted to the option's type, so `preset(1)` suits a number or a boolean. Throws
  /// InputError if the option would refuse the value.
  [[nodiscard]] Option preset(double value) const;
  /// The same for a text, an expression, or the name of a component.
  [[nodiscard]] Option preset(const std::string& value) const;
  /// A copy that only a dense network has a use for. On patches, the user is warned and the method gets the default.
  [[nodiscard]] Option dense_only() const;
};

struct Selection;

/// Values of options by name. It owns them, and references into it are valid until it changes. The readers throw
/// InputError for a value that is absent or of another type. A component gets its options checked and with defaults
/// filled in, so it need only ask `has` about those that have no default.
class Options {
public:
  /// Whether there is a value, given or by default.
  [[nodiscard]] bool has(const std::string& name) const;

  /// @name Reading one value
  /// @{

  /// Throws InputError if it is absent or of another type. An integer must be whole, and fit an `int`.
  [[nodiscard]] bool boolean(const std::string& name) const;
  [[nodiscard]] int integer(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const;
  /// @}

  /// @name Reading a value that may be absent
  /// @{

  /// `otherwise` if there is none. A value of another type is still an InputError.
  [[nodiscard]] double number_or(const std::string& name, double otherwise) const;
  [[nodiscard]] int integer_or(const std::string& name, int otherwise) const;
  /// @}

  /// The value of a text, a choice or an expression. Throws InputError if it is absent or of another type.
  [[nodiscard]] const std::string& text(const std::string& name) const;

  /// @name Reading a list
  /// @{

  /// Throws InputError if it is absent or of another type.
  [[nodiscard]] std::vector<int> integers(const std::string& name) const;
  [[nodiscard]] const std::vector<double>& numbers(const std::string& name) const;
  [[nodiscard]] const std::vector<std::string>& texts(const std::string& name) const;
  /// @}

  /// A nested component's name and options, ready for Registry::create. Throws InputError if none is named.
  [[nodiscard]] Selection component(const std::string& name) const;

  /// Adds or replaces a value, unchecked. Returns `*this`, so that calls chain. Write numbers as doubles: `200.0`.
  Options& set(const std::string& name, OptionValue value);
  /// Names a nested component, and replaces all options of the one that stood there.
  Options& set(const std::string& name, const Selection& component);
  /// Removes a value, and those of a component under that name. It need not be there.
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
