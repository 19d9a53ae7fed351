// The commands that show what the declarations say: list, describe and reference.
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "io/recipe/tables.hpp"
#include "pwnn/error.hpp"
#include "pwnn/plugins.hpp"
#include "solve/plan/capabilities.hpp"
#include "study/comparison/option_text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <set>

namespace pwnn::cli {
namespace {

struct Group {
  Kind kind;
  const char* heading;
};

constexpr std::array<Group, 7> groups{{{Kind::Problem, "Problems"},
                                       {Kind::Method, "Methods"},
                                       {Kind::TrialSpace, "Trial spaces"},
                                       {Kind::LocalBasis, "Local bases"},
                                       {Kind::TestFunction, "Test functions"},
                                       {Kind::Quadrature, "Quadrature rules"},
                                       {Kind::Sampler, "Samplers"}}};

/// All that comes with pwnn.
std::vector<Declaration> shipped_declarations() {
  const Registry built_in = make_registry({.shipped_only = true});
  std::vector<Declaration> all(built_in.declarations().begin(), built_in.declarations().end());
  for (const PluginFile& plugin : find_plugins({.shipped_only = true})) {
    std::ranges::move(load_plugin(plugin), std::back_inserter(all));
  }
  return all;
}

std::string type_text(const Option& option) {
  constexpr std::array names = {"boolean",    "integer",          "number",          "text",
                                "expression", "list of integers", "list of numbers", "list of texts"};
  return option.type == Option::Type::Component ? to_string(option.kind)
                                                : names.at(static_cast<std::size_t>(option.type));
}

/// Its type and the values that it may take.
std::string values_text(const Option& option) {
  std::string choices;
  for (const std::string& choice : option.choices) {
    choices += (choices.empty() ? "" : choice == option.choices.back() ? " or " : ", ") + choice;
  }
  if (!choices.empty()) {
    return choices;
  }
  // Bounds near the ends of floating point only say "finite" or "positive".
  const bool positive = option.minimum > 0 && option.minimum < 1e-100;
  const bool from = !positive && std::abs(option.minimum) < 1e100;
  const bool to = std::abs(option.maximum) < 1e100;
  return type_text(option) + (positive ? " above 0" : "") + (from ? " from " + exact_text(option.minimum) : "") +
         (to ? (from ? " to " : " up to ") + exact_text(option.maximum) : "");
}

std::string description_of(const Option& option) {
  return option.description + (option.is_dense_only ? ". Dense networks only" : "");
}

void print_options(const std::vector<Option>& options) {
  for (const Option& option : options) {
    std::cout << "  " << option.name << ": " << values_text(option)
              << (option.default_value ? "; default " + option_text(*option.default_value) : "") << "\n      "
              << description_of(option) << '\n';
  }
  std::cout << (options.empty() ? "  It has no options.\n\n" : "\n");
}

/// Escapes what Markdown would take for markup, outside code spans.
std::string markdown(const std::string& text) {
  std::string escaped;
  bool in_code = false;
  for (const char letter : text) {
    in_code = in_code != (letter == '`');
    if (letter == '|' || (!in_code && (letter == '*' || letter == '<'))) {
      escaped += '\\';
    }
    escaped += letter;
  }
  return escaped;
}

void print_section(const std::string& heading, const std::string& description, const std::vector<Option>& options) {
  std::cout << "\n### " << heading << "\n\n" << markdown(description) << (description.ends_with('.') ? "\n" : ".\n");
  if (!options.empty()) {
    std::cout << "\n| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n";
  }
  for (const Option& option : options) {
    std::cout << "| `" << option.name << "` | " << values_text(option) << " | "
              << (option.default_value ? markdown('`' + option_text(*option.default_value) + '`') : "") << " | "
              << markdown(description_of(option)) << " |\n";
  }
}

void print_own_plugins(const PluginSearch& search, const std::vector<Declaration>& shipped) {
  std::set<std::string> seen;
  std::set<std::string> built_in;
  for (const Declaration& declaration : shipped) {
    (declaration.kind == Kind::Problem || declaration.kind == Kind::Method ? seen : built_in).insert(declaration.name);
  }
  const char* heading = "Your plugins, which are loaded only when named\n";
  for (const PluginFile& plugin : find_plugins(search)) {
    if (!plugin.shipped) {
      const std::string name = lower_case(plugin.name);
      std::cout << std::exchange(heading, "") << "  " << std::setw(20) << plugin.name << ' ' << plugin.path.string()
                << (seen.insert(name).second ? "" : " (this name is found twice)")
                << (built_in.contains(name) ? " (a built-in component has this name, and comes first)\n" : "\n");
    }
  }
}

} // namespace

int list_command(const Arguments& arguments) {
  const std::vector<Declaration> shipped = shipped_declarations();
  for (const Group& group : groups) {
    std::cout << std::left << group.heading << '\n';
    for (const Declaration& declaration : shipped) {
      if (declaration.kind == group.kind) {
        std::cout << "  " << std::setw(20) << declaration.name << ' ' << declaration.description << '\n';
      }
    }
    std::cout << '\n';
  }
  print_own_plugins({arguments.plugins}, shipped);
  return exit_success;
}

int describe_command(const Arguments& arguments) {
  const std::string name = lower_case(top_key(arguments.name));
  std::vector<Declaration> declarations;
  std::set<std::string> known;
  for (const PluginFile& plugin : find_plugins({arguments.plugins})) {
    known.insert(plugin.name);
    if (!plugin.shipped && plugin.answers_to(arguments.name)) {
      std::ranges::move(load_plugin(plugin), std::back_inserter(declarations));
    }
  }
  for (Declaration& declaration : shipped_declarations()) {
    known.insert(declaration.name);
    if (declaration.name == name) {
      declarations.push_back(std::move(declaration));
    }
  }
  for (const Declaration& declaration : declarations) {
    std::cout << declaration.name << " (" << to_string(declaration.kind) << ", " << declaration.origin << ")\n"
              << declaration.description << "\n\n";
    print_options(declaration.options);
  }
  bool found = !declarations.empty();
  for (const RecipeTable& table : recipe_tables()) {
    if (!table.heading.empty() && *known.insert(top_key(table.heading)).first == name) {
      std::cout << table.heading << " (table of a recipe)\n" << table.description << "\n\n";
      print_options(table.keys);
      found = true;
    }
  }
  if (!found) {
    throw InputError("no component or table is called '" + arguments.name + "'" +
                     suggestion(name, {known.begin(), known.end()}));
  }
  return exit_success;
}

int reference_command(const Arguments& /*arguments*/) {
  std::cout << "# Reference\n\nEvery key of a recipe, and every component that comes with pwnn. A setting without a "
               "default is chosen\nautomatically. `pwnn-run describe NAME` shows one section.\n\nThis page is made "
               "from the declarations in the code: `pwnn-run reference > docs/reference.md`.\n\n## Recipe tables\n";
  for (const RecipeTable& table : recipe_tables()) {
    print_section(table.heading.empty() ? "Top of the file" : '`' + table.heading + '`', table.description, table.keys);
  }
  std::cout << "\n## Capabilities\n\n" << capability_table();
  const std::vector<Declaration> shipped = shipped_declarations();
  for (const Group& group : groups) {
    std::cout << "\n## " << group.heading << '\n';
    for (const Declaration& declaration : shipped) {
      if (declaration.kind == group.kind) {
        print_section('`' + declaration.name + '`', declaration.description, declaration.options);
      }
    }
  }
  return exit_success;
}

} // namespace pwnn::cli
