#include "base/wording.hpp"
#include "io/recipe/edit.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/tables.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace pwnn {
namespace {

Options read_declared(Reading& reading, const Entry& table, const std::vector<Option>& declared,
                      const std::string& owner) {
  check_keys(table, option_names(declared), owner);
  return reading.options(table, declared);
}

Options read_network(Reading& reading) {
  const Entry& table = reading.table("network");
  const Entry* type = table.find("type");
  const std::string name = type != nullptr ? type->as_text() : with_defaults(network_options(), {}, "").text("type");
  const Declaration& space = reading.component(Kind::TrialSpace, name, type != nullptr ? type->where : table.where);
  std::vector<Option> declared = network_options();
  declared.insert(declared.end(), space.options.begin(), space.options.end());
  Options options = read_declared(reading, table, declared, "[network]");
  if (type != nullptr) {
    options.set("type", space.name);
  }
  return options;
}

std::map<std::string, Options> read_method_tables(Reading& reading) {
  std::map<std::string, Options> tables;
  for (const Entry& table : reading.table("method").children) {
    if (!table.is_table()) {
      refuse(table.key_where, "a method's options go under [method.NAME], and the methods to run under [run], as in "
                              "methods = [\"pinn\"]");
    }
    const Declaration& method = reading.component(Kind::Method, table.key, table.key_where);
    if (!tables.emplace(method.name, read_declared(reading, table, method.options, "[method." + method.name + "]"))
             .second) {
      refuse(table.key_where, "the method " + in_quotes(method.name) + " has two tables");
    }
  }
  return tables;
}

std::vector<std::string> read_method_names(Reading& reading, const Entry& run) {
  const Entry* methods = run.find("methods");
  if (methods == nullptr) {
    return {Settings{}.method.name};
  }
  std::vector<std::string> names;
  for (const Entry& item : methods->as_list()) {
    for (const std::string& word : split_at_commas(item.as_text())) {
      const std::string& name = reading.component(Kind::Method, word, item.where).name;
      if (std::find(names.begin(), names.end(), name) != names.end()) {
        refuse(item.where, "the method " + in_quotes(name) + " is named twice");
      }
      names.push_back(name);
    }
  }
  if (names.empty()) {
    methods->refuse_type("a list of at least one method");
  }
  return names;
}

std::vector<std::uint64_t> read_seeds(const Entry& table, const Options& run) {
  const Entry* entry = table.find("seeds");
  if (entry == nullptr) {
    return {0};
  }
  std::vector<std::uint64_t> seeds(run.numbers("seeds").begin(), run.numbers("seeds").end());
  if (seeds.empty() || std::set(seeds.begin(), seeds.end()).size() != seeds.size()) {
    entry->refuse_type("a list of different seeds");
  }
  return seeds;
}

EngineSettings read_engine(const Options& run) {
  EngineSettings engine;
  engine.device = run.text("device");
  engine.name = run.has("engine") ? run.text("engine") : (engine.device == "cuda" ? "torch" : "simd");
  engine.threads = run.integer_or("threads", 1);
  engine.single_precision = run.text("precision") == "float32";
  return engine;
}

Entry text_entry(const std::string& key, const std::string& text) {
  return {.type = Entry::Type::Text, .key = key, .text = text};
}

Entry entry_of(const std::string& key, const OptionValue& value) {
  Entry list{.type = Entry::Type::List, .key = key};
  if (const auto* numbers = std::get_if<std::vector<double>>(&value)) {
    for (const double number : *numbers) {
      list.children.push_back(entry_of(key, number));
    }
  } else if (const auto* texts = std::get_if<std::vector<std::string>>(&value)) {
    for (const std::string& text : *texts) {
      list.children.push_back(text_entry(key, text));
    }
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    return text_entry(key, *text);
  } else if (const auto* flag = std::get_if<bool>(&value)) {
    return {.type = Entry::Type::Boolean, .key = key, .number = *flag ? 1.0 : 0.0};
  } else {
    return {.type = Entry::Type::Number, .key = key, .number = std::get<double>(value)};
  }
  return list;
}

// A component's name sorts before its options, so assigning those turns it into a table.
Entry table_of(const std::string& key, const Options& options) {
  Entry table{.key = key};
  for (const auto& [path, value] : options.values()) {
    assign(table, {path, entry_of(path, value), {}});
  }
  return table;
}

} // namespace

void read_settings(Reading& reading, Variant& variant) {
  const Entry& table = reading.table("run");
  const Options run =
      with_defaults(keys_of("[run]"), read_declared(reading, table, keys_of("[run]"), "[run]"), "[run]");
  variant.seeds = read_seeds(table, run);
  variant.threads_given = run.has("threads");
  variant.checkpoint_seconds = run.number("checkpoint_seconds");

  Settings shared;
  shared.network = read_network(reading);
  shared.scaling = read_declared(reading, reading.table("scaling"), scaling_options(), "[scaling]");
  shared.loss = read_declared(reading, reading.table("loss"), loss_options(), "[loss]");
  shared.limits = reading.options(table, limit_options());
  if (const Entry* stages = reading.root().find("train")) {
    for (const Entry& stage : stages->as_list()) {
      shared.train.push_back(read_declared(reading, stage, train_options(), "[[train]]"));
    }
  }
  shared.seed = variant.seeds.front();
  shared.engine = read_engine(run);

  std::map<std::string, Options> options = read_method_tables(reading);
  for (const std::string& name : read_method_names(reading, table)) {
    shared.method = {name, options[name]};
    variant.methods.push_back(shared);
  }
}

void write_settings(const Settings& settings, Entry& root) {
  for (const std::string key : {"run", "method", "network", "scaling", "loss", "train"}) {
    root.erase(key);
  }
  Options run = settings.limits;
  run.set("methods", std::vector<std::string>{settings.method.name});
  run.set("seeds", std::vector<double>{static_cast<double>(settings.seed)});
  run.set("engine", settings.engine.name).set("device", settings.engine.device);
  run.set("threads", static_cast<double>(settings.engine.threads));
  run.set("precision", std::string(settings.engine.single_precision ? "float32" : "float64"));
  Entry stages{.type = Entry::Type::List, .key = "train"};
  for (const Options& stage : settings.train) {
    stages.children.push_back(table_of("train", stage));
  }
  const Entry method{.key = "method", .children = {table_of(settings.method.name, settings.method.options)}};
  for (const Entry& table : {table_of("run", run), method, table_of("network", settings.network),
                             table_of("scaling", settings.scaling), table_of("loss", settings.loss), stages}) {
    if (!table.children.empty()) {
      root.put(table);
    }
  }
}

} // namespace pwnn
