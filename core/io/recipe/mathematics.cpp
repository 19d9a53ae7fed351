#include "base/text.hpp"
#include "base/wording.hpp"
#include "io/recipe/edit.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/tables.hpp"
#include "model/problem/complex_fields.hpp"
#include "model/problem/draft.hpp"
#include "model/problem/exact.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

struct NamedPlugin {
  std::unique_ptr<ProblemPlugin> plugin;
  std::map<std::string, Location> quoted;
};

NamedPlugin read_plugin(Reading& reading, const Entry& table) {
  const Entry* name = table.find("plugin");
  if (name == nullptr) {
    check_keys(table, "[problem]");
    return {};
  }
  const Declaration& declaration = reading.component(Kind::Problem, name->as_text(), name->where);
  std::vector<std::string> known = option_names(declaration.options);
  for (const std::string key : {"unknowns", "equations"}) {
    if (const Entry* entry = table.find(key); entry != nullptr && std::count(known.begin(), known.end(), key) == 0) {
      refuse(entry->key_where, "the plugin " + in_quotes(declaration.name) + " supplies the " + key +
                                   "; remove `plugin` or `" + key + "`");
    }
  }
  known.insert(known.end(), {"plugin", "constraints", "energy", "manufacture"});
  check_keys(table, known, "[problem] with the plugin " + in_quotes(declaration.name));
  const Selection selection{declaration.name, reading.options(table, declaration.options)};
  NamedPlugin named{located(table.where, [&] { return reading.registry().create<ProblemPlugin>(selection); }), {}};
  for (const Entry& entry : table.children) {
    if (entry.is_text()) {
      named.quoted.emplace(entry.text, entry.where);
    }
  }
  return named;
}

double default_guess(const Inferred& quantity) {
  if (quantity.minimum.value_or(0) < 1 && quantity.maximum.value_or(2) > 1) {
    return 1;
  }
  if (quantity.minimum && quantity.maximum) {
    return (*quantity.minimum + *quantity.maximum) / 2;
  }
  const double bound = quantity.minimum.value_or(quantity.maximum.value_or(0));
  const double step = bound == 0 ? 1 : std::abs(bound) / 2;
  return quantity.minimum ? bound + step : bound - step;
}

void read_inferred(Reading& reading, Symbols& symbols) {
  const std::vector<std::string> axes = symbols.names().axes;
  for (const Entry& entry : reading.table("infer").children) {
    if (!entry.is_table()) {
      symbols.add_inferred({entry.key, reading.number(entry)}, false, entry.key_where);
      continue;
    }
    check_keys(entry, "[infer.NAME]");
    const Options options = reading.options(entry, keys_of("[infer.NAME]"));
    Inferred quantity{entry.key};
    if (options.has("min")) {
      quantity.minimum = options.number("min");
    }
    if (options.has("max")) {
      quantity.maximum = options.number("max");
    }
    for (const std::string& name : options.has("of") ? options.texts("of") : std::vector<std::string>{}) {
      quantity.axes.push_back(static_cast<int>(std::ranges::find(axes, name) - axes.begin()));
    }
    quantity.guess = options.number_or("guess", default_guess(quantity));
    symbols.add_inferred(quantity, options.has("field") && options.boolean("field"), entry.key_where);
  }
}

void read_spectrum(Reading& reading, ProblemBuilder& builder) {
  if (reading.root().find("eigen") == nullptr) {
    return;
  }
  const Entry& table = reading.table("eigen");
  check_keys(table, "[eigen]");
  const Options options = with_defaults(keys_of("[eigen]"), reading.options(table, keys_of("[eigen]")), "[eigen]");
  if (!options.has("value")) {
    refuse(table.where, "[eigen] needs the name of the eigenvalue, as in value = \"E\"");
  }
  const Spectrum spectrum{options.integer("count"),
                          options.has("near") ? std::optional(options.number("near")) : std::nullopt};
  located(table.where, [&] { builder.eigenvalue(options.text("value"), spectrum); });
}

void read_definitions(Reading& reading, Draft& draft) {
  for (const Entry& entry : reading.table("define").children) {
    draft.symbols.define({entry.key, entry.key_where, [&reading, &entry, &draft](const Scope& scope) {
                            return entry.is_table() ? read_table_function(reading, entry, draft.domain, scope)
                                                    : read_quantity(entry, scope);
                          }});
  }
}

StatedEquations read_equations(const Entry& entry, const Scope& scope) {
  StatedEquations equations;
  for (const Entry& item : entry.as_list()) {
    if (!item.is_text()) {
      item.refuse_type("an equation in quotes, such as \"u = 0\"");
    }
    const Quantity difference = parse_difference(item.text, scope, item.where);
    const Vector residuals = difference.parts();
    const std::size_t parts = difference.is_complex() ? 2 : 1;
    for (std::size_t i = 0; i < residuals.size(); ++i) {
      std::string text =
          item.text + (residuals.size() > parts ? " (component " + std::to_string(i / parts + 1) + ")" : "");
      text += parts == 1 ? "" : i % 2 == 0 ? " (real part)" : " (imaginary part)";
      if (parts == 2 && !is_trainable(residuals[i])) {
        refuse(item.where,
               in_quotes(text) + " holds no unknown; list complex unknowns under [problem], as in complex = [\"u\"]");
      }
      equations.push_back({{residuals[i], text}, item.where});
    }
  }
  return equations;
}

void read_own_equations(const Entry& table, Draft& draft) {
  const Entry* unknowns = table.find("unknowns");
  if (unknowns == nullptr) {
    refuse(table.where, "[problem] needs unknowns = [\"u\"] and equations = [\"...\"], or plugin = \"NAME\"");
  }
  std::map<std::string, Location> complex;
  for (const Entry& item : table.find("complex") != nullptr ? table.find("complex")->as_list() : std::vector<Entry>{}) {
    std::ranges::for_each(split_at_commas(item.as_text()),
                          [&](const std::string& name) { complex[name] = item.where; });
    if (draft.spectrum) {
      refuse(item.where, "an eigenproblem must be real");
    }
  }
  for (const Entry& item : unknowns->as_list()) {
    for (const std::string& name : split_at_commas(item.as_text())) {
      if (complex.erase(name) > 0) {
        draft.symbols.add_complex_unknown(name, item.where);
      } else {
        draft.symbols.add_unknown(name, item.where);
      }
    }
  }
  if (!complex.empty()) {
    refuse(complex.begin()->second, in_quotes(complex.begin()->first) + " is not among the `unknowns`");
  }
  if (const Entry* equations = table.find("equations")) {
    draft.equations = read_equations(*equations, draft.symbols.scope());
  }
}

void read_additions(const Entry& table, Draft& draft) {
  const Scope& scope = draft.symbols.scope();
  if (const Entry* constraints = table.find("constraints")) {
    auto& list = draft.stated.constraints.emplace();
    for (const Entry& item : constraints->as_list()) {
      for (Constraint& constraint : read_constraints(item, scope, draft.domain)) {
        list.push_back({std::move(constraint), item.where});
      }
    }
  }
  if (const Entry* energy = table.find("energy")) {
    draft.stated.energy = {parse_expression(energy->as_text(), scope, energy->where), energy->where};
  }
  if (const Entry* manufacture = table.find("manufacture")) {
    draft.manufacture = manufacture->as_boolean();
  }
}

// A mesh's group may have a comma in its name.
std::vector<std::string> listed_keys(const std::string& key, const Domain& domain) {
  for (const BoundaryPart& part : domain.parts()) {
    if (std::find(part.names.begin(), part.names.end(), key) != part.names.end()) {
      return {key};
    }
  }
  return split_at_commas(key);
}

void read_conditions(const Entry& table, Draft& draft) {
  std::vector<std::string> seen;
  for (const Entry& entry : flattened(table)) {
    const std::vector<Entry> items = entry.as_list();
    if (items.empty()) {
      entry.refuse_type("an equation, a list of equations, or \"free\"");
    }
    const bool is_free = items.size() == 1 && lower_case(items[0].text) == "free";
    const StatedEquations equations = is_free ? StatedEquations{} : read_equations(entry, draft.symbols.scope());
    for (const std::string& key : listed_keys(entry.key, draft.domain)) {
      if (std::find(seen.begin(), seen.end(), key) != seen.end()) {
        refuse(entry.key_where, in_quotes(key) + " is named twice; give it one list of equations");
      }
      seen.push_back(key);
      if (std::optional<StatedEquations>* list = conditions_in_time(draft, key)) {
        *list = equations;
      } else {
        draft.stated.conditions.push_back({key, equations, entry.key_where});
      }
    }
  }
}

void read_exact(const Entry& table, ProblemBuilder& builder) {
  Symbols& symbols = builder.draft().symbols;
  std::vector<std::string> keys = sought_names(symbols.names());
  for (const Entry& entry : table.children) {
    keys.insert(keys.end(), complex_field(symbols.unknowns(), entry.key) ? 1 : 0, entry.key);
  }
  check_keys(table, keys, "[exact]");
  for (const Entry& entry : table.children) {
    located(entry.where, [&] {
      const Quantity sought = symbols.find(entry.key).value_or(Quantity());
      const Quantity formula = read_quantity(entry, symbols.scope());
      builder.exact(sought.complex().re, sought.is_complex() ? formula.complex().re : formula.scalar());
      if (sought.is_complex()) {
        builder.exact(sought.complex().im, formula.complex().im);
      }
    });
  }
}

void state_problem(Reading& reading, const NamedPlugin& named, ProblemBuilder& builder) {
  Draft& draft = builder.draft();
  const Entry& table = reading.table("problem");
  const Entry& conditions = reading.table("conditions");
  draft.where = table.where;
  draft.conditions_where = conditions.where;
  draft.conditions_follow = !conditions.children.empty();
  draft.quoted = named.quoted;
  read_spectrum(reading, builder);
  read_inferred(reading, draft.symbols);
  read_definitions(reading, draft);
  if (named.plugin) {
    located(table.where, [&] { builder.use(*named.plugin); });
  } else {
    read_own_equations(table, draft);
  }
  read_additions(table, draft);
  read_conditions(conditions, draft);
  if (const Entry* data = reading.root().find("data")) {
    for (const Entry& item : data->as_list()) {
      read_data(reading, item, builder);
    }
  }
  read_quantities(reading.table("quantities"), draft);
}

} // namespace

void read_problem(Reading& reading, Variant& variant) {
  const NamedPlugin named = read_plugin(reading, reading.table("problem"));
  ReadDomain read = read_domain(reading, named.plugin ? named.plugin->domain() : DefaultDomain{});
  ProblemBuilder builder(read.domain);
  Symbols& symbols = builder.draft().symbols;
  for (Definition& material : read.materials) {
    symbols.define(std::move(material));
  }
  state_problem(reading, named, builder);
  // Files that only the reference needs are read from here on.
  std::vector<std::filesystem::path> problem_files = reading.files;
  read_exact(reading.table("exact"), builder);
  if (builder.draft().manufacture) {
    problem_files = reading.files;
  }
  for (const Entry& entry : reading.table("define").children) {
    symbols.find(entry.key); // A fault in a definition is one even if nothing uses it.
  }
  variant.problem = builder.build();
  variant.fingerprint = fingerprint(variant.problem, problem_files);
  variant.reference = builder.reference();
  if (reading.root().find("reference") != nullptr) {
    variant.reference.set(read_reference(reading, reading.table("reference"), variant.problem));
  }
}

} // namespace pwnn
