#pragma once

#include "pwnn/error.hpp"
#include "pwnn/network.hpp"

#include <array>
#include <filesystem>
#include <string>
#include <string_view>

/// What the writer and the reader of models agree on. docs/formats.md lists the entries.
namespace pwnn::model_format {

/// A model is written in the earliest format that can hold it, so that older versions read what they can.
constexpr std::string_view content = "model 1";
constexpr std::string_view content_with_patches = "model 2";
constexpr std::string_view content_with_bases = "model 3";

/// In the order of `Layer::Type`.
constexpr std::array<std::string_view, 4> layer_types = {"affine", "tanh", "sine", "sum"};
/// In the order of `OptionValue`.
constexpr std::array<std::string_view, 5> option_types = {"boolean", "number", "text", "numbers", "texts"};

/// "window0", "window0/network1", ...
inline std::string numbered(const std::string& stem, std::size_t number) {
  return stem + std::to_string(number);
}

/// Where the slabs of a saved model lie: model.slabs for model.safetensors, and else NAME.slabs for NAME.
inline std::filesystem::path slabs_beside(std::filesystem::path model) {
  return model.extension() == ".safetensors" ? model.replace_extension(".slabs") : model.concat(".slabs");
}

inline void require(bool holds, const std::string& entry, const std::string& fault) {
  if (!holds) {
    throw InputError("'" + entry + "' " + fault);
  }
}

} // namespace pwnn::model_format
