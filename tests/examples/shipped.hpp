#pragma once

#include "model/problem/exact.hpp"
#include "pwnn/problem_builder.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace pwnn::test {

inline const std::filesystem::path source_root = PWNN_SOURCE_DIR;

inline std::vector<std::filesystem::path> files_in(const std::string& folder, const std::string& extension) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(source_root / folder)) {
    if (entry.path().extension() == extension) {
      files.push_back(entry.path());
    }
  }
  REQUIRE(!files.empty());
  std::ranges::sort(files);
  return files;
}

/// One point of a sweep. It reads without a warning, and its closed form, if it has one, solves it.
inline Variant checked_variant(const Recipe& recipe, std::size_t index) {
  Variant variant = recipe.variant(index, shipped());
  CHECK(variant.warnings.empty());
  if (ExactSolution::from(variant.reference, variant.problem.names())) {
    CHECK_MESSAGE(solves(variant.reference, variant.problem), explain(variant.problem, variant.reference));
  }
  return variant;
}

} // namespace pwnn::test
