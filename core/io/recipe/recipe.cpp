#include "pwnn/recipe.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "io/recipe/edit.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/tables.hpp"
#include "pwnn/log.hpp"

#include <algorithm>
#include <stdexcept>

namespace pwnn {

struct Recipe::State {
  std::string text;
  std::filesystem::path path;
  Entry root; ///< With the overrides, and without [sweep].
  Sweep sweep;
  std::vector<KeyAssignment> overrides;
  std::vector<std::string> defined; ///< By the text itself.

  [[nodiscard]] Entry root_of(std::size_t index) const {
    if (index >= sweep.size()) {
      throw std::out_of_range("the recipe has no variant " + std::to_string(index));
    }
    Entry result = root;
    for (const KeyAssignment& assignment : sweep.point(index)) {
      assign(result, assignment);
      // A swept table may hold a key that the command line sets.
      for (const KeyAssignment& later : overrides) {
        if (later.path.starts_with(assignment.path + ".")) {
          assign(result, later);
        }
      }
    }
    check_top(result);
    return result;
  }

  [[nodiscard]] std::string title_of(const Entry& variant_root) const {
    const Entry* title = variant_root.find("title");
    return title != nullptr ? title->as_text() : path.stem().string();
  }
};

namespace {

KeyAssignment list_for(const std::string& key, const std::string& flag, std::vector<Entry> items) {
  const Location where{flag};
  for (Entry& item : items) {
    item.where = where;
  }
  return {key, Entry{.type = Entry::Type::List, .children = std::move(items), .key_where = where, .where = where},
          where};
}

std::vector<KeyAssignment> assignments_of(const Overrides& overrides) {
  std::vector<KeyAssignment> assignments;
  for (const std::string& text : overrides.assignments) {
    assignments.push_back(parse_assignment(text));
  }
  std::vector<Entry> methods;
  for (const std::string& name : overrides.methods) {
    methods.push_back({.type = Entry::Type::Text, .text = name});
  }
  if (!methods.empty()) {
    assignments.push_back(list_for("run.methods", "--method", methods));
  }
  std::vector<Entry> seeds;
  for (const std::uint64_t seed : overrides.seeds) {
    seeds.push_back({.type = Entry::Type::Number, .number = static_cast<double>(seed)});
  }
  if (!seeds.empty()) {
    assignments.push_back(list_for("run.seeds", "--seed", seeds));
  }
  return assignments;
}

// "sweep.define.w" names the key "define.w" of [sweep], however that was spelled.
void assign_in_sweep(Entry& root, const KeyAssignment& assignment) {
  const std::string key = assignment.path.substr(std::string("sweep.").size());
  const Entry* table = root.find("sweep");
  Entry sweep = table != nullptr ? *table : Entry{.key = "sweep", .where = assignment.where};
  if (sweep.find("together") == nullptr || !sweep.find("together")->is_table()) {
    sweep.children = flattened(sweep);
  }
  if (key.starts_with("together") || sweep.find(key) != nullptr || !assignment.value) {
    assign(sweep, {key, assignment.value, assignment.where});
  } else {
    sweep.children.push_back(*assignment.value);
    sweep.children.back().key = key;
  }
  root.put(std::move(sweep));
}

// The last part of each key, or more where that would not tell it from the others.
std::string label_of(const std::vector<SweptValue>& swept) {
  const auto last_part = [](const SweptValue& item) { return item.key.substr(item.key.rfind('.') + 1); };
  std::vector<std::string> parts;
  for (const SweptValue& item : swept) {
    const std::string name = last_part(item);
    const auto alike =
        std::count_if(swept.begin(), swept.end(), [&](const auto& other) { return last_part(other) == name; });
    const bool is_telling = alike == 1 && name != "name" && name.find_first_not_of("0123456789") != std::string::npos;
    parts.push_back((is_telling ? name : item.key) + "=" + item.value);
  }
  return joined(parts);
}

void move_paths(Entry& root, const std::filesystem::path& from, const std::filesystem::path& to) {
  const auto move = [&](Entry& table, const std::string& key) {
    if (const Entry* entry = table.find(key); entry != nullptr && entry->is_text()) {
      const std::filesystem::path path =
          std::filesystem::weakly_canonical(std::filesystem::absolute(path_from(from, entry->text)));
      const std::filesystem::path moved =
          to.empty() ? path : std::filesystem::proximate(path, std::filesystem::absolute(to));
      table.put({.type = Entry::Type::Text, .key = key, .text = moved.generic_string()});
    }
  };
  for (Entry& table : root.children) {
    if (table.key == "reference" || table.key == "data") {
      move(table, "file");
    }
    if (table.key == "shapes" || table.key == "define" || table.key == "data") {
      for (Entry& child : table.children) {
        move(child, table.key == "shapes" ? "mesh" : "file");
        move(child, "stl");
      }
    }
  }
}

/// A mistyped name would add a definition that nothing uses, and leave the meant one as it was.
void warn_of_new_definition(const std::string& path, const std::vector<std::string>& defined,
                            std::vector<std::string>& warnings) {
  constexpr std::string_view table = "define.";
  if (!path.starts_with(table)) {
    return;
  }
  const std::string name = path.substr(table.size(), path.find('.', table.size()) - table.size());
  if (std::ranges::count(defined, name) == 0) {
    warnings.push_back(path + " adds a definition that the recipe does not have" + suggestion(name, defined));
  }
}

} // namespace

Recipe Recipe::load(const std::filesystem::path& path, const Overrides& overrides) {
  return parse(read_file(path, limits::recipe_bytes), path, overrides);
}

Recipe Recipe::parse(std::string_view bytes, const std::filesystem::path& path, const Overrides& overrides) {
  const std::string file = path.empty() ? "recipe" : path.string();
  if (bytes.size() > limits::recipe_bytes) {
    refuse({file}, "a recipe may have at most " + std::to_string(limits::recipe_bytes) + " bytes");
  }
  auto state = std::make_shared<State>();
  state->path = path;
  state->text = decode_text(bytes, file);
  state->root = parse_toml(state->text, file);
  if (const Entry* definitions = state->root.find("define")) {
    std::ranges::transform(definitions->children, std::back_inserter(state->defined), &Entry::key);
  }
  state->overrides = assignments_of(overrides);
  for (const KeyAssignment& assignment : state->overrides) {
    (assignment.path.starts_with("sweep.") ? assign_in_sweep : assign)(state->root, assignment);
  }
  check_top(state->root);
  if (const Entry* sweep = state->root.find("sweep")) {
    state->sweep = Sweep(*sweep);
    state->root.erase("sweep");
  }
  for (const KeyAssignment& assignment : state->overrides) {
    state->sweep.fix(assignment.path);
  }
  Recipe recipe;
  recipe.state_ = std::move(state);
  return recipe;
}

const std::string& Recipe::text() const {
  return state_->text;
}

std::size_t Recipe::variant_count() const {
  return state_->sweep.size();
}

Variant Recipe::variant(std::size_t index, Registry& registry) const {
  const Entry root = state_->root_of(index);
  Variant variant;
  variant.title = state_->title_of(root);
  for (const KeyAssignment& assignment : state_->sweep.point(index)) {
    const Entry value = assignment.value.value_or(Entry{});
    variant.swept.push_back({assignment.path, value.is_text() ? value.text : write_value(value)});
  }
  variant.label = label_of(variant.swept);

  Reading reading(root, state_->path.parent_path(), registry);
  try {
    located(root.where, [&] {
      read_problem(reading, variant);
      read_settings(reading, variant);
    });
  } catch (const InputError&) {
    // What was odd about a file is often the cause of a later error.
    std::ranges::for_each(reading.warnings, [](const std::string& text) { log_message(LogLevel::Warning, text); });
    throw;
  }
  const std::size_t runs = variant_count() * variant.methods.size() * variant.seeds.size();
  if (runs > limits::runs) {
    refuse(root.where, "sweep points, methods and seeds make " + std::to_string(runs) + " runs; the limit is " +
                           std::to_string(limits::runs));
  }
  variant.warnings = std::move(reading.warnings);
  variant.accounts = std::move(reading.accounts);
  for (const auto& assignments : {state_->overrides, state_->sweep.point(index)}) {
    for (const KeyAssignment& assignment : assignments) {
      warn_of_new_definition(assignment.path, state_->defined, variant.warnings);
    }
  }
  return variant;
}

std::string Recipe::resolved(std::size_t index, const Settings& settings, const std::filesystem::path& folder) const {
  Entry root = state_->root_of(index);
  root.put({.type = Entry::Type::Number, .key = "format", .number = recipe_format});
  root.put({.type = Entry::Type::Text, .key = "title", .text = state_->title_of(root)});
  move_paths(root, state_->path.parent_path(), folder);
  write_settings(settings, root);
  return write_toml(root);
}

} // namespace pwnn
