#include "pwnn/registry.hpp"

#include "base/text.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <set>

namespace pwnn {
namespace {

const Declaration* look_up(const std::deque<Declaration>& declarations, Kind kind, const std::string& name) {
  const auto found = std::ranges::find_if(declarations, [&](const Declaration& declaration) {
    return declaration.kind == kind && lower_case(declaration.name) == lower_case(name);
  });
  return found == declarations.end() ? nullptr : &*found;
}

} // namespace

std::string to_string(Kind kind) {
  switch (kind) {
  case Kind::Problem:
    return "problem";
  case Kind::Method:
    return "method";
  case Kind::TrialSpace:
    return "trial space";
  case Kind::TestFunction:
    return "test function";
  case Kind::Quadrature:
    return "quadrature";
  case Kind::LocalBasis:
    return "local basis";
  case Kind::Sampler:
    break;
  }
  return "sampler";
}

void Registry::add(Declaration declaration) {
  if (const Declaration* taken = look_up(declarations_, declaration.kind, declaration.name)) {
    throw InputError("the " + to_string(declaration.kind) + " '" + declaration.name +
                     "' is defined twice: " + taken->origin + " and " + declaration.origin);
  }
  declarations_.push_back(std::move(declaration));
}

void Registry::set_source(std::shared_ptr<Source> source) {
  source_ = std::move(source);
}

const Declaration& Registry::find(Kind kind, const std::string& name) {
  if (source_ && look_up(declarations_, kind, name) == nullptr) {
    source_->load(kind, name, *this);
  }
  if (const Declaration* found = look_up(declarations_, kind, name)) {
    return *found;
  }
  std::set<std::string> known;
  for (const Declaration& declaration : declarations_) {
    if (declaration.kind == kind) {
      known.insert(declaration.name);
    }
  }
  if (source_) {
    const std::vector<std::string> loadable = source_->names(kind);
    known.insert(loadable.begin(), loadable.end());
  }
  known.erase(name);
  throw InputError("unknown " + to_string(kind) + " '" + name + "'" + suggestion(name, {known.begin(), known.end()}));
}

Selection Registry::resolve(Kind kind, const Selection& selection) {
  const Declaration& declaration = find(kind, selection.name);
  const std::string owner = to_string(kind) + " '" + declaration.name + "'";
  Selection resolved{declaration.name, with_defaults(declaration.options, selection.options, owner)};
  for (const Option& option : declaration.options) {
    if (option.type == Option::Type::Component && resolved.options.has(option.name)) {
      resolved.options.set(option.name, resolve(option.kind, resolved.options.component(option.name)));
    }
  }
  for (const auto& entry : resolved.options.values()) {
    const std::string& key = entry.first;
    if (!resolved.options.has(key.substr(0, key.find('.')))) {
      throw InputError(
          std::string(owner).append(": '").append(key).append("' belongs to a component that is not named"));
    }
  }
  return resolved;
}

} // namespace pwnn
