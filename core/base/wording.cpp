#include "base/wording.hpp"

#include "base/text.hpp"

#include <array>
#include <charconv>

namespace pwnn {

void refuse(const Location& where, const std::string& message) {
  if (where.file.empty()) {
    throw InputError(message);
  }
  throw InputError(where, message);
}

std::string in_quotes(const std::string& text) {
  std::size_t end = 120;
  if (text.size() <= end) {
    return "'" + text + "'";
  }
  while (end > 0 && continues_character(text[end])) {
    --end;
  }
  return "'" + text.substr(0, end) + "...'";
}

std::string joined(const std::vector<std::string>& words, const std::string& separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    text += i == 0 ? "" : separator;
    text += words[i];
  }
  return text;
}

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string rounded(double value) {
  std::array<char, 32> digits{};
  const auto result = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 6);
  return {digits.begin(), result.ptr};
}

std::string point_text(const std::vector<std::string>& axes, const double* point) {
  std::vector<std::string> parts;
  parts.reserve(axes.size());
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    parts.push_back(axes[axis] + " = " + rounded(point[axis]));
  }
  return joined(parts);
}

} // namespace pwnn
