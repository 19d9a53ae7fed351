#pragma once

#include "form/loss/quantities.hpp"

namespace pwnn {

/// Integrates by the domain's own rules, with about `nodes` nodes for each term. Terms over the same place share them.
Integrator domain_integrator(const Domain& domain, std::size_t nodes, const Random& random);

} // namespace pwnn
