#pragma once

#include "pwnn/shapes.hpp"

namespace pwnn {

/// `read_stl` on the bytes of a file. Throws InputError, naming `file`.
SharedShape parse_stl(std::string_view bytes, const std::string& file, const std::string& name = "solid",
                      ShapeNotes* notes = nullptr);

} // namespace pwnn
