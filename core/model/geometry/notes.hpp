#pragma once

#include "base/wording.hpp"
#include "pwnn/shapes.hpp"

namespace pwnn {

/// Runs a reader, and puts the file's name before its errors and warnings. `notes` may be null.
template <class Reader> SharedShape with_notes(const std::string& file, ShapeNotes* notes, Reader reader) {
  ShapeNotes own;
  SharedShape shape = located({file}, [&] { return reader(own); });
  for (std::string& warning : own.warnings) {
    warning.insert(0, file + ": ");
  }
  if (notes != nullptr) {
    *notes = std::move(own);
  }
  return shape;
}

} // namespace pwnn
