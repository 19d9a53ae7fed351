#include "io/report/png.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>

namespace pwnn::report {
namespace {

constexpr int shades = 254; // Index 0 is transparent, and the last is ink.

std::string big_endian(std::size_t number) {
  return {static_cast<char>(number >> 24U), static_cast<char>(number >> 16U), static_cast<char>(number >> 8U),
          static_cast<char>(number)};
}

const Bytef* bytes_of(const std::string& text) {
  return reinterpret_cast<const Bytef*>(text.data());
}

std::string chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body + big_endian(crc32_z(0, bytes_of(body), body.size()));
}

/// Ramps in the manner of viridis and magma, through a few colours.
std::array<unsigned, 7> stops_of(Palette palette) {
  if (palette == Palette::Pale) {
    return {0x6f8fcf, 0x66a9d2, 0x6fc0c8, 0x8dd3b4, 0xb8e2a0, 0xe2ee9c, 0xfff7c0};
  }
  if (palette == Palette::Errors) {
    return {0x0a0620, 0x36106b, 0x792282, 0xb73779, 0xee5b5e, 0xfea873, 0xfbeeb0};
  }
  return {0x440154, 0x443983, 0x31688e, 0x21918c, 0x35b779, 0x90d743, 0xfde725};
}

char index_of(float pixel) {
  if (std::isnan(pixel)) {
    return 0;
  }
  const int shade = std::min(static_cast<int>(std::clamp(pixel, 0.0F, 1.0F) * shades), shades - 1);
  return static_cast<char>(1 + (pixel == ink ? shades : shade));
}

std::string colours(Palette palette) {
  const std::array<unsigned, 7> stops = stops_of(palette);
  std::string table(3, '\xFF');
  for (int shade = 0; shade < shades; ++shade) {
    const double place = 6.0 * shade / (shades - 1);
    const int stop = std::min(static_cast<int>(place), 5);
    for (const unsigned shift : {16U, 8U, 0U}) {
      const double channel =
          std::lerp(stops.at(stop) >> shift & 255U, stops.at(stop + 1) >> shift & 255U, place - stop);
      table += static_cast<char>(std::lround(channel));
    }
  }
  return table + "\x1F\x29\x33";
}

std::string deflated(const std::string& raw) {
  uLongf size = compressBound(raw.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size, bytes_of(raw), raw.size(), Z_BEST_SPEED) != Z_OK) {
    throw std::bad_alloc();
  }
  packed.resize(size);
  return packed;
}

} // namespace

std::string encode_png(const std::vector<float>& pixels, std::size_t width, Palette palette) {
  std::string rows;
  for (std::size_t start = 0; start < pixels.size(); start += width) {
    rows += '\2'; // The difference from the row above, which is small since the palette is in order.
    for (std::size_t i = start; i < start + width; ++i) {
      rows += static_cast<char>(index_of(pixels[i]) - (start == 0 ? 0 : index_of(pixels[i - width])));
    }
  }
  const std::string indexed_8_bit("\x08\x03\0\0\0", 5);
  return "\x89PNG\r\n\x1A\n" + chunk("IHDR", big_endian(width) + big_endian(pixels.size() / width) + indexed_8_bit) +
         chunk("PLTE", colours(palette)) + chunk("tRNS", std::string(1, '\0')) + chunk("IDAT", deflated(rows)) +
         chunk("IEND", "");
}

} // namespace pwnn::report
