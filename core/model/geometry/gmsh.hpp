#pragma once

#include "pwnn/shapes.hpp"

namespace pwnn {

/// `read_mesh` on the bytes of a file. Throws InputError, naming `file`.
SharedShape parse_mesh(std::string_view bytes, const std::string& file, const std::string& name = "mesh",
                       ShapeNotes* notes = nullptr);

} // namespace pwnn
