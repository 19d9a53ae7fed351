// The header's length as 8 bytes, the header as JSON, then the arrays one after the other. All is little-endian.

#include "base/files.hpp"
#include "base/limits.hpp"
#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "space/store/checksum.hpp"

#include <nlohmann/json.hpp>

#include <bit>
#include <cstring>

namespace pwnn {
namespace {

using Json = nlohmann::json;
using Sizes = std::vector<std::size_t>;

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t word = sizeof(double);
constexpr std::size_t longest_header = 100'000'000; // As the safetensors format sets it.

bool is_reserved(const std::string& name) {
  return name == "pwnn_format" || name == "pwnn_checksum" || name == "__metadata__";
}

/// Whether an array of that shape has `count` values. A product that would overflow has not.
bool has_count(const Sizes& shape, std::size_t count) {
  std::size_t product = 1;
  for (const std::size_t extent : shape) {
    if (__builtin_mul_overflow(product, extent, &product)) {
      return false;
    }
  }
  return product == count;
}

std::string key_text(const std::string& name) {
  if (is_reserved(name)) {
    throw std::invalid_argument("the name '" + name + "' is reserved in archives");
  }
  return "," + Json(name).dump() + ":";
}

std::string header_of(const Archive& archive) {
  std::string header = unsealed_header();
  for (const auto& [name, text] : archive.texts) {
    header += key_text(name) + Json(text).dump();
  }
  header += "}";
  std::size_t offset = 0;
  for (const auto& [name, values] : archive.arrays) {
    const auto given = archive.shapes.find(name);
    const Sizes shape = given == archive.shapes.end() ? Sizes{values.size()} : given->second;
    if (!has_count(shape, values.size())) {
      throw std::invalid_argument("the array '" + name + "' does not have its shape");
    }
    const std::size_t end = offset + values.size() * word;
    header += key_text(name) + Json{{"dtype", "F64"}, {"shape", shape}, {"data_offsets", {offset, end}}}.dump();
    offset = end;
  }
  header += "}";
  header.append((word - header.size() % word) % word, ' '); // Aligns the data.
  return header;
}

[[noreturn]] void fail_corrupted(const std::string& cause) {
  throw InputError("the file is corrupted: " + cause);
}

Sizes sizes_under(const Json& tensor, const char* key) {
  const auto list = tensor.find(key);
  if (list == tensor.end() || !list->is_array() ||
      !std::all_of(list->begin(), list->end(), [](const Json& size) { return size.is_number_unsigned(); })) {
    fail_corrupted(std::string("an array has no valid ") + key);
  }
  return list->get<Sizes>();
}

void read_texts(const Json& metadata, Archive& archive) {
  for (const auto& entry : metadata.items()) {
    if (!metadata.is_object() || !entry.value().is_string()) {
      fail_corrupted("its metadata is not text");
    }
    if (!is_reserved(entry.key())) {
      archive.texts[entry.key()] = entry.value().get<std::string>();
    }
  }
}

struct Extent {
  std::size_t begin;
  std::size_t end;
  std::string name;

  auto operator<=>(const Extent&) const = default;
};

Extent read_tensor(const std::string& name, const Json& tensor, Archive& archive) {
  const auto type = tensor.find("dtype");
  if (type == tensor.end() || *type != "F64" || is_reserved(name)) {
    fail_corrupted("'" + name + "' is not an array of F64");
  }
  const Sizes shape = sizes_under(tensor, "shape");
  const Sizes offsets = sizes_under(tensor, "data_offsets");
  if (offsets.size() != 2 || offsets[0] > offsets[1] || (offsets[1] - offsets[0]) % word != 0 ||
      !has_count(shape, (offsets[1] - offsets[0]) / word)) {
    fail_corrupted("the shape of '" + name + "' does not match its bytes");
  }
  if (shape.size() != 1) {
    archive.shapes[name] = shape;
  }
  return {offsets[0], offsets[1], name};
}

/// The arrays must tile the data, so together they are no larger than the file.
void read_arrays(std::vector<Extent> extents, std::string_view data, Archive& archive) {
  std::sort(extents.begin(), extents.end());
  std::size_t offset = 0;
  for (const auto& [begin, end, name] : extents) {
    if (begin != offset || end > data.size()) {
      fail_corrupted("'" + name + "' does not lie where it should");
    }
    std::vector<double>& values = archive.arrays[name];
    values.resize((end - begin) / word);
    data.copy(reinterpret_cast<char*>(values.data()), end - begin, begin);
    offset = end;
  }
  if (offset != data.size()) {
    fail_corrupted("bytes follow its last array");
  }
}

Archive decode(std::string_view bytes) {
  check_seal(bytes);
  std::uint64_t length = 0;
  std::memcpy(&length, bytes.data(), word);
  bytes.remove_prefix(word);
  if (length > std::min(bytes.size(), longest_header)) {
    fail_corrupted("its header's length is wrong");
  }
  const Json header = Json::parse(bytes.data(), bytes.data() + length, nullptr, false);
  if (!header.is_object()) {
    fail_corrupted("its header is not valid JSON");
  }
  Archive archive;
  std::vector<Extent> extents;
  for (const auto& entry : header.items()) {
    if (entry.key() == "__metadata__") {
      read_texts(entry.value(), archive);
    } else {
      extents.push_back(read_tensor(entry.key(), entry.value(), archive));
    }
  }
  read_arrays(std::move(extents), bytes.substr(length), archive);
  return archive;
}

} // namespace

std::string encode_archive(const Archive& archive) {
  const std::string header = header_of(archive);
  const std::uint64_t length = header.size();
  std::string bytes(reinterpret_cast<const char*>(&length), word);
  bytes += header;
  for (const auto& entry : archive.arrays) {
    bytes += std::string_view(reinterpret_cast<const char*>(entry.second.data()), entry.second.size() * word);
  }
  if (length > longest_header || bytes.size() > limits::data_bytes) {
    throw InputError("the model or checkpoint is too large to be read back: " + std::to_string(bytes.size()) +
                     " bytes");
  }
  seal(bytes);
  return bytes;
}

Archive decode_archive(std::string_view bytes, const std::string& file) {
  try {
    return decode(bytes);
  } catch (const InputError& error) {
    throw InputError({file}, error.what());
  }
}

void save_archive(const std::filesystem::path& path, const Archive& archive) {
  write_file(path, encode_archive(archive));
}

Archive load_archive(const std::filesystem::path& path) {
  return decode_archive(read_file(path, limits::data_bytes), path.string());
}

} // namespace pwnn
