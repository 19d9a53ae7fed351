#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/network.hpp"

#include <filesystem>
#include <string>
#include <string_view>

namespace pwnn {

// Files are safetensors with a format version and a checksum. They are replaced whole or not at all. Readers throw
// InputError, naming the file, for one that is truncated, corrupted, inconsistent or of a later format.

void save_archive(const std::filesystem::path& path, const Archive& archive);
Archive load_archive(const std::filesystem::path& path);
std::string encode_archive(const Archive& archive);
Archive decode_archive(std::string_view bytes, const std::string& file);

/// Loading runs no code. A network without `layers` comes back with a null `module` and its `trial_space`, and the
/// caller decides whether to load the plugin that this names.
void save_model(const std::filesystem::path& path, const Model& model);
Model load_model(const std::filesystem::path& path);
Archive pack_model(const Model& model);
Model unpack_model(const Archive& archive, const std::string& file);

} // namespace pwnn
