#pragma once

/// @file
/// The table of components, through which a name in a recipe becomes an object.

#include "pwnn/options.hpp"

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace pwnn {

/// The base of everything in the registry. Each interface names its `static constexpr Kind kind`.
class Component {
public:
  virtual ~Component() = default;
};

/// What the registry knows of a component without making one. Registry::add fills it in from a class.
struct Declaration {
  Kind kind = Kind::Problem;
  std::string name;
  std::string description;
  std::vector<Option> options;
  /// Gets checked options, with their defaults. Its result must derive from the interface that `kind` names.
  std::function<std::unique_ptr<Component>(const Options&)> create;
  std::string origin = "built in"; ///< Or the plugin's path.
};

/// A kind as messages spell it: "problem", "method", "trial space", ...
std::string to_string(Kind kind);

/// Components by kind and name. Not thread-safe. Names match in any letter case.
///
/// It owns declarations, not components: whoever calls `create` owns the result. make_registry() gives one that has the
/// built-in components and finds plugins.
class Registry {
public:
  /// Finds components that are not registered yet. Plugins are loaded through it, only when named.
  class Source {
  public:
    virtual ~Source() = default;
    /// Adds the component to `registry` if it can be found, and otherwise does nothing. May throw InputError.
    virtual void load(Kind kind, const std::string& name, Registry& registry) = 0;
    /// What `load` could try, for suggestions.
    [[nodiscard]] virtual std::vector<std::string> names(Kind kind) const = 0;
  };

  /// Registers a component. Throws InputError if the kind and name are taken.
  void add(Declaration declaration);

  /// Registers `T`, which is constructed from `const Options&`. Throws InputError if its kind and name are taken.
  template <class T> void add(std::string name, std::string description, std::vector<Option> options = {}) {
    add({T::kind, std::move(name), std::move(description), std::move(options),
         [](const Options& values) -> std::unique_ptr<Component> { return std::make_unique<T>(values); }});
  }

  /// Says where `find` turns for names that it lacks. This replaces any earlier source, the search for plugins
  /// included.
  void set_source(std::shared_ptr<Source> source);

  /// The declaration, which stays valid as long as the registry. This may load a plugin, and so run its code. Throws
  /// InputError, with the nearest spelling, if nothing has that name.
  const Declaration& find(Kind kind, const std::string& name);

  /// The selection under its declared name, checked, with all defaults, nested components included. Throws InputError
  /// on unknown names and bad values.
  Selection resolve(Kind kind, const Selection& selection);

  /// A new component, as in `registry.create<Sampler>({"sobol"})`. Throws what `resolve` or the component's constructor
  /// throws.
  template <class Interface> std::unique_ptr<Interface> create(const Selection& selection) {
    const Selection resolved = resolve(Interface::kind, selection);
    auto made = find(Interface::kind, resolved.name).create(resolved.options);
    return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
  }

  /// Those added so far, in order. A plugin shows here only once it has been loaded.
  [[nodiscard]] const std::deque<Declaration>& declarations() const { return declarations_; }

private:
  std::deque<Declaration> declarations_;
  std::shared_ptr<Source> source_;
};

} // namespace pwnn
