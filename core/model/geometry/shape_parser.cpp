#include "base/limits.hpp"
#include "model/geometry/composite.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cctype>

namespace pwnn {
namespace {

using Operation = Formula::Operation;

/// sum = product {("+" | "-") product}, product = operand {"&" operand}, operand = name | "(" sum ")".
class ShapeParser {
public:
  ShapeParser(std::string_view text, const std::map<std::string, SharedShape>& shapes) : rest_(text), shapes_(shapes) {}

  Formula parse() {
    sum();
    if (!rest_.empty()) {
      unexpected("+ (union), - (difference) or & (intersection)");
    }
    return std::move(formula_);
  }

private:
  /// Word processors turn " - " into a dash.
  static constexpr std::string_view minus_signs[] = {"-", "−", "–", "—"};

  bool accept(std::string_view symbol) {
    rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(" \t\r\n")));
    const bool is_next = rest_.starts_with(symbol);
    rest_.remove_prefix(is_next ? symbol.size() : 0);
    return is_next;
  }

  [[noreturn]] void unexpected(const std::string& expected) const {
    throw InputError("in the shape, expected " + expected +
                     (rest_.empty() ? " at the end" : " before '" + std::string(rest_.substr(0, 20)) + "'"));
  }

  std::size_t sum() {
    for (std::size_t left = product();;) {
      const bool is_union = accept("+");
      if (!is_union && std::ranges::none_of(minus_signs, [&](auto sign) { return accept(sign); })) {
        return left;
      }
      left = formula_.add(is_union ? Operation::Union : Operation::Difference, left, product());
    }
  }

  std::size_t product() {
    std::size_t left = operand();
    while (accept("&")) {
      left = formula_.add(Operation::Intersection, left, operand());
    }
    return left;
  }

  std::size_t operand() {
    if (!accept("(")) {
      return add_shape(formula_, named_shape());
    }
    if (++depth_ > limits::shape_operands) {
      throw InputError("the shape's parentheses are nested too deeply");
    }
    const std::size_t inside = sum();
    if (!accept(")")) {
      unexpected("')'");
    }
    --depth_;
    return inside;
  }

  const SharedShape& named_shape() {
    std::string name;
    const auto is_next = [&](std::string_view sign) { return rest_.starts_with(sign); };
    for (; !rest_.empty() && std::ranges::none_of(minus_signs, is_next); rest_.remove_prefix(1)) {
      const auto c = static_cast<unsigned char>(rest_[0]);
      if (c < 0x80U && c != '_' && std::isalnum(c) == 0) {
        break;
      }
      name += rest_[0];
    }
    if (name.empty()) {
      unexpected("the name of a shape");
    }
    const auto found = shapes_.find(name);
    if (found == shapes_.end()) {
      std::vector<std::string> known(shapes_.size());
      std::ranges::transform(shapes_, known.begin(), [](const auto& entry) { return entry.first; });
      throw InputError("unknown shape '" + name + "'" + suggestion(name, known));
    }
    return found->second;
  }

  std::string_view rest_;
  const std::map<std::string, SharedShape>& shapes_;
  Formula formula_;
  std::size_t depth_ = 0;
};

} // namespace

SharedShape parse_shape(std::string_view text, const std::map<std::string, SharedShape>& shapes) {
  return make_composite(ShapeParser(text, shapes).parse());
}

} // namespace pwnn
