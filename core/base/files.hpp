#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace pwnn {

/// The bytes of a regular file or pipe. Throws InputError if it is unreadable or longer than `limit`.
std::string read_file(const std::filesystem::path& path, std::size_t limit);

/// Replaces the file whole or not at all, even if the process is killed or the disk is full.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// The same for bytes that come in pieces, of which the first empty one is the last. If `next` throws, the file stays.
void write_file_in_pieces(const std::filesystem::path& path, const std::function<std::string_view()>& next);

} // namespace pwnn
