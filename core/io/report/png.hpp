#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pwnn::report {

/// Perceptually ordered from dark to light, so that they read in grey and to colour-blind readers.
enum class Palette {
  Values,
  Errors,
  Pale, ///< For a ground under dark lines.
};

/// A pixel of a dark line.
constexpr float ink = -1;

/// Rows from the top. A pixel is a place in the palette from 0 to 1, `ink`, or NaN for none.
std::string encode_png(const std::vector<float>& pixels, std::size_t width, Palette palette);

} // namespace pwnn::report
