#pragma once

#include "base/foreign_format.hpp"
#include "pwnn/error.hpp"

namespace pwnn {

/// Formats of shapes and meshes that are not read.
std::span<const ForeignFormat> foreign_shapes();

/// Runs a parser. If it fails on a file of another format, or of the one that another key takes, the error names that.
template <class Parser>
auto naming_other_formats(std::span<const ForeignFormat> of_other_key, std::string_view bytes, const std::string& file,
                          Parser parser) {
  try {
    return parser();
  } catch (const InputError&) {
    refuse_foreign_format(of_other_key, bytes, file);
    refuse_foreign_format(foreign_shapes(), bytes, file);
    throw;
  }
}

} // namespace pwnn
