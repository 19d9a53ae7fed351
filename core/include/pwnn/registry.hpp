#pragma once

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

struct Declaration {
  Kind kind = Kind::Problem;
  std::string name;
  std::string description;
  std::vector<Option> options;
  std::function<std::unique_ptr<Component>(const Options&)> create;
  std::string origin = "built in"; ///< Or the plugin's path.
};

/// "problem", "method", "trial space", ...
std::string to_string(Kind kind);

/// Components by kind and name. Not thread-safe. Names match in any letter case.
class Registry {
public:
  /// Finds components that are not registered yet. Plugins are loaded through it, only when named.
  class Source {
  public:
    virtual ~Source() = default;
    virtual void load(Kind kind, const std::string& name, Registry& registry) = 0;
    /// What `load` could try, for suggestions.
    [[nodiscard]] virtual std::vector<std::string> names(Kind kind) const = 0;
  };

  /// Throws InputError if the kind and name are taken.
  void add(Declaration declaration);

  /// Registers `T`, which is constructed from `const Options&`.
  template <class T> void add(std::string name, std::string description, std::vector<Option> options = {}) {
    add({T::kind, std::move(name), std::move(description), std::move(options),
         [](const Options& values) -> std::unique_ptr<Component> { return std::make_unique<T>(values); }});
  }

  void set_source(std::shared_ptr<Source> source);

  /// Throws InputError, with the nearest spelling, if nothing has that name.
  const Declaration& find(Kind kind, const std::string& name);

  /// The selection under its declared name, checked, with all defaults, nested components included.
  Selection resolve(Kind kind, const Selection& selection);

  template <class Interface> std::unique_ptr<Interface> create(const Selection& selection) {
    const Selection resolved = resolve(Interface::kind, selection);
    auto made = find(Interface::kind, resolved.name).create(resolved.options);
    return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
  }

  [[nodiscard]] const std::deque<Declaration>& declarations() const { return declarations_; }

private:
  std::deque<Declaration> declarations_;
  std::shared_ptr<Source> source_;
};

} // namespace pwnn
