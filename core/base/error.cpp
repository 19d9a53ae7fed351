#include "pwnn/error.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

std::string prefix(const Location& where) {
  std::string text = where.file;
  if (where.line > 0) {
    text += (text.empty() ? "line " : ":") + std::to_string(where.line);
    if (where.column > 0) {
      text += ":" + std::to_string(where.column);
    }
  }
  return text.empty() ? text : text + ": ";
}

/// The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

const std::string* nearest(const std::string& word, const std::vector<std::string>& known) {
  constexpr std::size_t longest_word = 100;
  if (word.size() > longest_word) {
    return nullptr;
  }
  const std::string lower = lower_case(word);
  const std::string* best = nullptr;
  // A third of the letters may be wrong. A single letter is near nothing but its other case.
  std::size_t best_distance = (word.size() + 1) / 3 + 1;
  for (const std::string& name : known) {
    if (name.size() > 2 * longest_word) {
      continue;
    }
    const std::size_t distance = edit_distance(lower, lower_case(name));
    if (distance < best_distance) {
      best = &name;
      best_distance = distance;
    }
  }
  if (best != nullptr || word.size() < 3) {
    return best;
  }
  const auto extends = std::ranges::find_if(known, [&](const std::string& name) {
    const std::string other = lower_case(name);
    return other.starts_with(lower) || (other.size() >= 4 && lower.starts_with(other));
  });
  return extends == known.end() ? nullptr : &*extends;
}

} // namespace

InputError::InputError(const Location& where, const std::string& message)
    : std::runtime_error(prefix(where) + message), located_(!where.file.empty() || where.line > 0) {}

std::string suggestion(const std::string& word, const std::vector<std::string>& known) {
  if (const std::string* best = nearest(word, known)) {
    return "; did you mean '" + *best + "'?";
  }
  constexpr std::size_t most = 24;
  std::string list;
  for (std::size_t i = 0; i < std::min(known.size(), most); ++i) {
    list += (i == 0 ? "; expected one of: " : ", ") + known[i];
  }
  return known.size() > most ? list + ", ..." : list;
}

} // namespace pwnn
