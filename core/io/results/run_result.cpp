#include "io/results/run_result.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <limits>

namespace pwnn {
namespace {

using Json = nlohmann::ordered_json;

/// JSON has no NaN or infinity. They are written as null.
double number(const Json& value) {
  return value.is_null() ? std::numeric_limits<double>::quiet_NaN() : value.get<double>();
}

Json encode(const FieldError& error) {
  return {{"relative_l2", error.relative_l2}, {"max_abs", error.max_abs}};
}

FieldError decode_error(const Json& json) {
  return {number(json.at("relative_l2")), number(json.at("max_abs"))};
}

template <class Pairs> Json encode_pairs(const Pairs& pairs) {
  Json object = Json::object();
  for (const auto& [key, value] : pairs) {
    object[key] = value;
  }
  return object;
}

std::map<std::string, double> decode_numbers(const Json& object) {
  std::map<std::string, double> numbers;
  for (const auto& [key, value] : object.items()) {
    numbers[key] = number(value);
  }
  return numbers;
}

void encode_findings(const RunRecord& run, Json& json) {
  for (const auto& [field, error] : run.errors) {
    json["errors"][field] = encode(error);
  }
  for (const auto& [field, best] : run.best_errors) {
    json["best_errors_seen"][field] = encode(best.error);
    json["best_errors_seen"][field]["step"] = best.step;
  }
  json["estimated_error"] = run.estimated_error ? Json(*run.estimated_error) : Json();
  json["residuals"] = Json::array();
  for (const ResidualRecord& residual : run.residuals) {
    json["residuals"].push_back({{"name", residual.name},
                                 {"rms", residual.rms},
                                 {"largest", residual.largest},
                                 {"largest_at", residual.largest_at}});
  }
  json["quantities"] = Json::object();
  json["quantity_errors"] = Json::object();
  json["unbounded_quantities"] = Json::array();
  for (const QuantityRecord& quantity : run.quantities) {
    json["quantities"][quantity.name] = quantity.value;
    json["quantity_errors"][quantity.name] = quantity.estimated_error;
    if (quantity.is_unbounded) {
      json["unbounded_quantities"].push_back(quantity.name);
    }
  }
  json["inferred"] = encode_pairs(run.inferred);
  json["standard_errors"] = encode_pairs(run.standard_errors);
  json["correlations"] = encode_pairs(run.correlations);
  json["noise"] = Json::array();
  for (const auto& [data, deviation] : run.noise) {
    json["noise"].push_back({{"data", data}, {"deviation", deviation}});
  }
}

void decode_findings(const Json& json, RunRecord& run) {
  const Json errors = json.value("errors", Json::object());
  for (const auto& [field, error] : errors.items()) {
    run.errors[field] = decode_error(error);
  }
  const Json best_errors = json.value("best_errors_seen", Json::object());
  for (const auto& [field, best] : best_errors.items()) {
    run.best_errors[field] = {decode_error(best), best.at("step").get<long>()};
  }
  if (!json.at("estimated_error").is_null()) {
    run.estimated_error = json.at("estimated_error").get<double>();
  }
  for (const Json& residual : json.at("residuals")) {
    run.residuals.push_back(
        {residual.at("name").get<std::string>(), number(residual.at("rms")), number(residual.at("largest")), {}});
    for (const Json& coordinate : residual.at("largest_at")) {
      run.residuals.back().largest_at.push_back(number(coordinate));
    }
  }
  const auto unbounded = json.value("unbounded_quantities", std::vector<std::string>());
  const Json quantities = json.value("quantities", Json::object());
  for (const auto& [name, value] : quantities.items()) {
    run.quantities.push_back(
        {name, number(value), number(json.at("quantity_errors").at(name)), std::ranges::count(unbounded, name) > 0});
  }
  run.inferred = decode_numbers(json.at("inferred"));
  run.standard_errors = decode_numbers(json.at("standard_errors"));
  const Json correlations = json.value("correlations", Json::object());
  for (const auto& [name, others] : correlations.items()) {
    run.correlations[name] = decode_numbers(others);
  }
  for (const Json& noise : json.at("noise")) {
    run.noise.emplace_back(noise.at("data").get<std::string>(), number(noise.at("deviation")));
  }
}

Json encode(const RunRecord& run) {
  Json json = {{"id", run.id},
               {"method", run.method},
               {"space", run.space},
               {"driver", run.driver},
               {"plan_reason", run.plan_reason},
               {"warnings", run.warnings},
               {"seed", run.seed},
               {"point", run.point},
               {"sweep", encode_pairs(run.sweep)},
               {"status", run.status},
               {"reason", run.reason},
               {"seconds", run.seconds},
               {"steps", run.steps},
               {"reached", run.reached ? Json(*run.reached) : Json()},
               {"can_go_on", run.can_go_on}};
  encode_findings(run, json);
  json["engine"] = run.engine;
  json["device"] = run.device;
  json["threads"] = run.threads;
  json["ranks"] = run.ranks;
  json["bounds"] = Json::array();
  for (const Interval& axis : run.bounds) {
    json["bounds"].push_back(Json::array({axis.low, axis.high}));
  }
  json["is_box"] = run.is_box;
  json["has_model"] = run.has_model;
  json["fingerprint"] = run.fingerprint;
  json["settings"] = encode_pairs(run.settings);
  return json;
}

RunRecord decode_run(const Json& json) {
  RunRecord run;
  json.at("id").get_to(run.id);
  // It becomes part of a path.
  if (run.id.empty() || run.id.starts_with('.') || run.id.find('/') != std::string::npos) {
    throw std::invalid_argument("'" + run.id + "' is not the name of a run");
  }
  json.at("method").get_to(run.method);
  run.space = json.value("space", "");
  run.driver = json.value("driver", "");
  run.plan_reason = json.value("plan_reason", "");
  run.warnings = json.value("warnings", std::vector<std::string>());
  json.at("seed").get_to(run.seed);
  json.at("point").get_to(run.point);
  for (const auto& [key, value] : json.at("sweep").items()) {
    run.sweep.emplace_back(key, value.get<std::string>());
  }
  json.at("status").get_to(run.status);
  json.at("reason").get_to(run.reason);
  run.seconds = number(json.at("seconds"));
  json.at("steps").get_to(run.steps);
  if (const Json reached = json.value("reached", Json()); !reached.is_null()) {
    run.reached = reached.get<double>();
  }
  run.can_go_on = json.value("can_go_on", false);
  decode_findings(json, run);
  json.at("engine").get_to(run.engine);
  json.at("device").get_to(run.device);
  json.at("threads").get_to(run.threads);
  json.at("ranks").get_to(run.ranks);
  for (const Json& axis : json.at("bounds")) {
    run.bounds.push_back({axis.at(0).get<double>(), axis.at(1).get<double>()});
  }
  json.at("is_box").get_to(run.is_box);
  json.at("has_model").get_to(run.has_model);
  json.at("fingerprint").get_to(run.fingerprint);
  json.at("settings").get_to(run.settings);
  return run;
}

RunResult decode(std::string_view text) {
  // Copying a value recurses, so deep nesting is refused as it is read.
  const Json json = Json::parse(text, [](int depth, Json::parse_event_t, Json&) {
    if (depth > 16) {
      throw std::invalid_argument("it is nested too deeply");
    }
    return true;
  });
  if (json.at("format") != result_format) {
    throw std::invalid_argument("it has format " + json.at("format").dump() + ", and this version of pwnn reads " +
                                std::to_string(result_format));
  }
  RunResult result;
  json.at("title").get_to(result.title);
  json.at("recipe").get_to(result.recipe);
  json.at("version").get_to(result.version);
  json.at("hardware").get_to(result.hardware);
  json.at("command").get_to(result.command);
  json.at("overrides").get_to(result.overrides);
  for (const Json& run : json.at("runs")) {
    result.runs.push_back(decode_run(run));
  }
  return result;
}

} // namespace

std::string encode_result(const RunResult& result) {
  Json json = {{"format", result_format},       {"title", result.title},       {"recipe", result.recipe},
               {"version", result.version},     {"hardware", result.hardware}, {"command", result.command},
               {"overrides", result.overrides}, {"runs", Json::array()}};
  for (const RunRecord& run : result.runs) {
    json["runs"].push_back(encode(run));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

RunResult decode_result(std::string_view text, const std::string& file) {
  try {
    return decode(text);
  } catch (const std::exception& error) {
    throw InputError(Location{file}, "cannot be read as pwnn's results: " + std::string(error.what()));
  }
}

RunResult read_result(const std::filesystem::path& path) {
  return decode_result(read_file(path, limits::data_bytes), path.string());
}

} // namespace pwnn
