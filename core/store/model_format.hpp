#pragma once

#include "pwnn/network.hpp"

#include <array>
#include <string>
#include <string_view>

/// What the writer and the reader of models agree on. docs/formats.md lists the entries.
namespace pwnn::model_format {

constexpr std::string_view content = "model 1";

/// In the order of `Layer::Type`.
constexpr std::array<std::string_view, 4> layer_types = {"affine", "tanh", "sine", "sum"};
/// In the order of `OptionValue`.
constexpr std::array<std::string_view, 5> option_types = {"boolean", "number", "text", "numbers", "texts"};

/// "window0", "window0/network1", ...
inline std::string numbered(const std::string& stem, std::size_t number) {
  return stem + std::to_string(number);
}

} // namespace pwnn::model_format
