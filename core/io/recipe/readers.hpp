#pragma once

#include "io/recipe/reading.hpp"

namespace pwnn {

/// A domain, and what its meshes call their materials.
struct ReadDomain {
  Domain domain;
  std::vector<Definition> materials;
};

/// [shapes], [domain] and [parameters], over a plugin's defaults.
ReadDomain read_domain(Reading& reading, DefaultDomain domain);

/// One equation in mean(...), integral(...) and at(...). A vector equation gives several constraints.
std::vector<Constraint> read_constraints(const Entry& entry, Scope scope, const Domain& domain);

/// [quantities], in the recipe's order.
void read_quantities(const Entry& table, Draft& draft);

/// [define.NAME]
Quantity read_table_function(Reading& reading, const Entry& table, const Domain& domain, const Scope& scope);
/// One [[data]].
void read_data(Reading& reading, const Entry& table, ProblemBuilder& builder);
/// [reference]
ReferenceValues read_reference(Reading& reading, const Entry& table, const Problem& problem);

/// Everything mathematical: sets the variant's problem, reference and fingerprint.
void read_problem(Reading& reading, Variant& variant);

/// [run], [method], [network], [scaling], [loss] and [[train]].
void read_settings(Reading& reading, Variant& variant);
/// Puts those tables, for one run, in place of the ones that `root` has.
void write_settings(const Settings& settings, Entry& root);

/// Sixteen hexadecimal digits for a problem and the files that it was read from.
std::string fingerprint(const Problem& problem, const std::vector<std::filesystem::path>& files);

} // namespace pwnn
