#pragma once

/// @file
/// Everything that a plugin needs. It includes no third-party header, so a plugin compiles in seconds.

#include "pwnn/abi.hpp"
#include "pwnn/complex.hpp"
#include "pwnn/error.hpp"
#include "pwnn/expr.hpp"
#include "pwnn/local_basis.hpp"
#include "pwnn/log.hpp"
#include "pwnn/method.hpp"
#include "pwnn/network.hpp"
#include "pwnn/problem_builder.hpp"
#include "pwnn/quadrature.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/sampler.hpp"

#include <cmath>
#include <numbers>

/// The plugin's one exported function. The host calls it from its main thread, after checking the version in its
/// name, and never unloads the library. It must add a component that has the name of the plugin's file.
///
///     PWNN_PLUGIN(registry) { registry.add<Heat>("heat", "The heat equation", {options...}); }
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument names a parameter
#define PWNN_PLUGIN(registry) extern "C" [[gnu::visibility("default")]] void PWNN_PLUGIN_ENTRY(pwnn::Registry& registry)
