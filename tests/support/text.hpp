#pragma once

#include <string>

namespace pwnn::test {

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

inline std::string replaced(std::string text, const std::string& old, const std::string& with) {
  return text.replace(text.find(old), old.size(), with);
}

} // namespace pwnn::test

#define CHECK_SAYS(message, words) CHECK_MESSAGE(pwnn::test::mentions(message, words), (message))
