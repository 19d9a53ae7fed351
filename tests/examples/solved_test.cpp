// Solves what is shipped as it is written, and measures the true errors. To run one: --subcase=burgers

#include "base/files.hpp"
#include "base/limits.hpp"
#include "examples/expected.hpp"
#include "examples/shipped.hpp"
#include "solve/solved.hpp"
#include "study/comparison/error_meter.hpp"

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// As docs/reference.md gives it.
constexpr double promised_tolerance = 1e-3;

double probe_error(const Solved& solved, const Probes& probes) {
  double difference = 0;
  double size = 0;
  for (const std::vector<double>& row : probes.rows) {
    const Points point{static_cast<int>(row.size()) - 1, {row.begin(), row.end() - 1}};
    difference = std::hypot(difference, solved.values(probes.expression, point).at(0) - row.back());
    size = std::hypot(size, row.back());
  }
  return difference / size;
}

/// NaN if the solution has no such number.
double figure_named(const Solution& solution, const std::string& name) {
  const auto quantity = std::ranges::find(solution.quantities, name, &QuantityValue::name);
  if (quantity != solution.quantities.end()) {
    return quantity->value;
  }
  const auto inferred = std::ranges::find(solution.inferred, name, &InferredValue::name);
  return inferred != solution.inferred.end() ? inferred->value : std::nan("");
}

void check_errors(const Solved& solved, const Expected& expected) {
  const Options& limits = solved.variant.methods.front().limits;
  const double tolerance = limits.has("tolerance") ? limits.number("tolerance") : promised_tolerance;
  int count = 0;
  const auto check = [&](const std::string& subject, double error, Bound bound) {
    INFO(subject);
    CHECK(error <= bound.value_or(tolerance));
    ++count;
  };
  const ErrorMeter meter(solved.variant.problem, solved.variant.reference);
  const std::vector<FieldError> errors = meter.measure(solved.solution.model.value(), 1);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    check(meter.names()[i], errors[i].relative_l2, expected.reference_bound);
  }
  for (const ClosedForm& form : expected.forms) {
    check(form.expression, solved.error(form.expression, form.equals), form.bound);
  }
  for (const Probes& probes : expected.probes) {
    check(probes.expression, probe_error(solved, probes), probes.bound);
  }
  for (const Figure& figure : expected.figures) {
    check(figure.name, std::abs(figure_named(solved.solution, figure.name) / figure.value - 1), figure.bound);
  }
  CHECK_MESSAGE(count > 0, "nothing says what this recipe should give: add [exact], or a line in expected.hpp");
}

/// Every point of the sweep, with every method and seed.
void check_runs(const Recipe& recipe, const Expected& expected) {
  for (std::size_t index = 0; index < recipe.variant_count(); ++index) {
    const Variant variant = checked_variant(recipe, index);
    for (const Settings& settings : variant.methods) {
      REQUIRE_MESSAGE(!settings.limits.has("seconds"), "the result would depend on the machine: give a tolerance");
      for (const std::uint64_t seed : variant.seeds) {
        Variant run = variant;
        run.methods = {settings};
        run.methods.front().seed = seed;
        const Solved solved(std::move(run));
        INFO(variant.label, " ", settings.method.name, ", seed ", seed, ": ", solved.solution.reason);
        REQUIRE(to_string(solved.solution.status) == "converged");
        check_errors(solved, expected);
      }
    }
  }
}

void check_all(const std::map<std::string, Recipe>& recipes, const std::map<std::string, Expected>& table) {
  for (const auto& [name, recipe] : recipes) {
    const Expected expected = table.contains(name) ? table.at(name) : Expected{};
    SUBCASE(name.c_str()) {
      check_runs(recipe, expected);
    }
  }
  SUBCASE("every expectation has its recipe") {
    for (const auto& entry : table) {
      CHECK_MESSAGE(recipes.contains(entry.first), entry.first);
    }
  }
}

std::vector<std::string> whole_recipes_in(const std::filesystem::path& page) {
  const std::string text = read_file(page, limits::recipe_bytes);
  const std::string opening = "```toml\n";
  std::vector<std::string> blocks;
  for (std::size_t start = text.find(opening); start != std::string::npos; start = text.find(opening, start)) {
    start += opening.size();
    if (std::string block = text.substr(start, text.find("```", start) - start); mentions(block, "[problem]")) {
      blocks.push_back(std::move(block));
    }
  }
  return blocks;
}

} // namespace

TEST_CASE("every example converges to what it should") {
  std::map<std::string, Recipe> recipes;
  for (const std::filesystem::path& file : files_in("examples", ".toml")) {
    recipes.emplace(file.stem().string(), Recipe::load(file));
  }
  check_all(recipes, expected_of_examples);
}

TEST_CASE("every problem plugin converges to its known solution") {
  std::map<std::string, Recipe> recipes;
  for (const PluginFile& file : find_plugins({.shipped_only = true})) {
    if (file.shipped == Kind::Problem) {
      Overrides overrides{{"problem.plugin=" + file.name}};
      // A dense network with measurements never ends at the tolerance, so the clock would end this one.
      if (file.name == "coefficient_identification") {
        overrides.assignments.emplace_back("run.steps=150");
      }
      recipes.emplace(file.name, Recipe::parse("", "r.toml", overrides));
    }
  }
  check_all(recipes, expected_of_plugins);
}

TEST_CASE("every whole recipe in the manual converges to what it should") {
  std::vector<std::filesystem::path> pages = files_in("docs", ".md");
  pages.push_back(source_root / "README.md");
  std::map<std::string, Recipe> recipes;
  for (const std::filesystem::path& page : pages) {
    int place = 0;
    for (const std::string& block : whole_recipes_in(page)) {
      recipes.emplace(page.filename().string() + " " + std::to_string(++place),
                      Recipe::parse(block, source_root / "examples" / page.filename()));
    }
  }
  check_all(recipes, expected_of_manual);
}
