#include "study/comparison/option_text.hpp"

#include "base/text.hpp"

namespace pwnn {
namespace {

std::string spell(bool value) {
  return value ? "true" : "false";
}
std::string spell(double value) {
  return exact_text(value);
}
std::string spell(const std::string& value) {
  return '"' + value + '"';
}

template <class Item> std::string spell(const std::vector<Item>& items) {
  std::string text;
  for (const Item& item : items) {
    text += (text.empty() ? "" : ", ") + spell(item);
  }
  return '[' + text + ']';
}

} // namespace

std::string option_text(const OptionValue& value) {
  return std::visit([](const auto& held) { return spell(held); }, value);
}

} // namespace pwnn
