#pragma once

#include "pwnn/random.hpp"

#include <string>
#include <vector>

namespace pwnn::test {

/// `text` with one to three slips: a changed byte, a lost or repeated piece, or one of `words` put in.
inline std::string mutated(std::string text, const std::vector<std::string>& words, Random& random) {
  for (std::size_t slips = 1 + random.below(3); slips > 0; --slips) {
    const std::size_t at = random.below(text.size() + 1);
    const std::size_t kind = random.below(5);
    if (kind == 0) {
      text.replace(at, 1, 1, static_cast<char>(random.below(256)));
    } else if (kind == 1) {
      text.erase(at, 1 + random.below(4));
    } else if (kind == 2) {
      text.insert(random.below(text.size() + 1), text.substr(at, 1 + random.below(8)));
    } else {
      text.replace(at, kind - 3, words[random.below(words.size())]);
    }
  }
  return text;
}

} // namespace pwnn::test
