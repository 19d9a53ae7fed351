#pragma once

/// @file
/// The version of the binary interface between the library and compiled plugins.

/// The name of a plugin's entry point. Its number rises whenever a type or function in these headers changes in a
/// way that compiled plugins would notice.
#define PWNN_PLUGIN_ENTRY pwnn_plugin_abi_3
