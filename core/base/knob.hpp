#pragma once
#include <cstdlib>
#include <string>
namespace pwnn {
inline double knob(const char* name, double otherwise) {
  const char* text = std::getenv((std::string("K_") + name).c_str());
  return text != nullptr ? std::atof(text) : otherwise;
}
} // namespace pwnn
