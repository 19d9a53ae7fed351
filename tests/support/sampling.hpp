#pragma once

#include "pwnn/quadrature.hpp"
#include "pwnn/sampler.hpp"

namespace pwnn::test {

/// A built-in sampler, test function or quadrature.
template <class Interface> std::unique_ptr<Interface> built_in(const std::string& name, const Options& options = {}) {
  Registry registry;
  register_samplers(registry);
  register_test_functions(registry);
  register_quadratures(registry);
  return registry.create<Interface>({name, options});
}

} // namespace pwnn::test
