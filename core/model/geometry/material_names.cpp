#include "model/geometry/material_names.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/expr/parser.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace pwnn {
namespace {

std::string to_identifier(const std::string& name, bool keeps_all_letters) {
  std::string identifier;
  for (auto first = name.begin(); first != name.end();) {
    const std::string character(first, std::find_if_not(first + 1, name.end(), continues_character));
    identifier += (keeps_all_letters || character.size() == 1) && is_identifier('_' + character) ? character : "_";
    first += std::ssize(character);
  }
  return is_identifier(identifier) ? identifier : '_' + identifier;
}

} // namespace

std::map<std::string, std::vector<std::string>> material_names(const std::map<std::string, std::int64_t>& groups,
                                                               std::vector<std::string>& warnings) {
  std::multiset<std::string> claims;
  for (const auto& [name, tag] : groups) {
    const std::set<std::string> own = {to_identifier(name, true), to_identifier(name, false)};
    claims.insert(own.begin(), own.end());
  }
  std::map<std::string, std::vector<std::string>> names;
  for (const auto& [name, tag] : groups) {
    std::string identifier = to_identifier(name, true);
    if (identifier != name && claims.count(identifier) > 1) {
      const std::string shared = std::exchange(identifier, "region_" + std::to_string(tag));
      while (claims.contains(identifier)) {
        identifier += '_';
      }
      warnings.push_back("the physical group " + in_quotes(name) + " is called " + identifier +
                         " in expressions, since another one would be " + shared + " too");
    }
    names[name] = {identifier};
    // Recipes may also spell "béton" as b_ton.
    if (const std::string ascii = to_identifier(name, false); ascii != identifier && claims.count(ascii) == 1) {
      names[name].push_back(ascii);
    }
  }
  return names;
}

} // namespace pwnn
