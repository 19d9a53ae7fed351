#pragma once

/// @file
/// Models and checkpoints on disk.
///
/// Files are safetensors with a format version and a checksum. They are replaced whole or not at all. Readers throw
/// InputError, naming the file, for one that is truncated, corrupted, inconsistent or of a later format. Writers throw
/// InputError for a path that cannot be written, and std::runtime_error for a full disk.

#include "pwnn/archive.hpp"
#include "pwnn/network.hpp"

#include <filesystem>
#include <string>
#include <string_view>

namespace pwnn {

/// Writes what encode_archive() gives. The folder must exist.
void save_archive(const std::filesystem::path& path, const Archive& archive);
/// Reads a whole file into memory, and checks it.
Archive load_archive(const std::filesystem::path& path);
/// The bytes of an archive's file. Throws InputError past 1 GiB, which no reader would take, and std::invalid_argument
/// if an array lacks its stated shape or a name is reserved.
std::string encode_archive(const Archive& archive);
/// The way back. `file` only names the bytes in messages, and the result does not refer to them.
Archive decode_archive(std::string_view bytes, const std::string& file);

/// The slabs of a marched model go into a second file, with the extension ".slabs". Keep the two together. Throws
/// std::invalid_argument if the parameters do not fit their ansatz.
void save_model(const std::filesystem::path& path, const Model& model);
/// Loading runs no code. A network without `layers` comes back with a null `module` and its `trial_space`, and the
/// caller decides whether to load the plugin that this names. Slabs stay in their file, and are read as they are
/// needed.
Model load_model(const std::filesystem::path& path);
/// A model as one archive, with all its slabs inside. Throws std::invalid_argument as save_model() does.
Archive pack_model(const Model& model);
/// The way back. `file` only names the archive in messages. Throws InputError if it holds no model, or if its slabs lie
/// in a file.
Model unpack_model(const Archive& archive, const std::string& file);

} // namespace pwnn
