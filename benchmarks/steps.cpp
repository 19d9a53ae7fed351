// Training steps of real recipes.
#include "bench.hpp"

#include "dump.hpp"
#include "pwnn/error.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/recipe.hpp"
#include "solve/dense/candidates.hpp"
#include "solve/dense/training.hpp"
#include "space/engine/blocks.hpp"
#include "space/engine/network_program.hpp"
#include "space/engine/projection.hpp"

#include <algorithm>
#include <fstream>
#include <unistd.h>

namespace pwnn::bench {
namespace {

/// One recipe under one method, at its first step.
struct Case {
  std::string setting;
  std::string method;
  Training& training;
  Blocks blocks;

  [[nodiscard]] const Ansatz& ansatz() const { return training.trial().ansatz; }
  [[nodiscard]] Record record(const std::string& section) const {
    return Record(section).add("setting", setting).add("method", method);
  }
};

void for_cases(const Request& request, const std::string& engine, const std::function<void(Case&)>& measure) {
  Registry registry = make_registry();
  for (const std::string& path : request.recipes) {
    const Variant variant = Recipe::load(path, {request.assignments, request.methods}).variant(0, registry);
    for (Settings settings : variant.methods) {
      if (settings.train.empty()) {
        throw InputError(path + ": a recipe to be timed needs a [[train]] stage");
      }
      settings.engine = request.engine(engine);
      const Setup setup(variant.problem, complete(settings, registry), registry);
      Training training(setup, candidate_networks(setup).front());
      training.begin(setup.settings.train.front());
      const LossRequest wanted = training.request(Random(0), training.stage().rows);
      Case one = {std::filesystem::path(path).stem(), settings.method.name, training, setup.loss.draw(wanted)};
      measure(one);
    }
  }
}

/// Of the layers' matrix products, without padding, and without the reverse sweep of groups that top-K drops.
double count_operations(const Ansatz& ansatz, const Blocks& blocks, const std::string& engine) {
  double operations = 0;
  for (const Block& block : blocks) {
    const std::size_t kept = drops_groups(block) ? block.keep : block.groups();
    for (const NodeSet& set : block.form->sets) {
      const EvaluationPlan plan = engine == "simd" ? project(ansatz, set).plan : plan_evaluation(ansatz, set);
      for (const NetworkPlan& part : plan.networks) {
        const NetworkProgram program(ansatz.networks[part.network], 0, 1);
        for (const NetworkProgram::Step& step : program.steps) {
          const NetworkProgram::Value& input = program.values[step.layer.input];
          const std::size_t sweeps = block.groups() + kept * (input.trainable ? 2 : 1);
          const std::size_t size = step.layer.type == Layer::Type::Affine ? input.width * step.layer.width : 0;
          operations += 2.0 * static_cast<double>(size * sweeps * set.nodes * part.channels.size());
        }
      }
    }
  }
  return operations;
}

Blocks repeated(Blocks blocks, std::size_t times) {
  const auto repeat = [&](std::vector<double>& values) {
    const std::size_t size = values.size();
    values.resize(size * times);
    for (std::size_t index = size; index < values.size(); ++index) {
      values[index] = values[index - size];
    }
  };
  for (Block& block : blocks) {
    repeat(block.weights);
    for (Points& points : block.points) {
      repeat(points.values);
    }
    block.keep *= times;
  }
  return blocks;
}

double resident_megabytes() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1U << 20U);
}

} // namespace

void measure_steps(const Request& request) {
  for (const std::string& engine : request.engines) {
    for_cases(request, engine, [&](Case& one) {
      const std::vector<double> parameters = one.training.trial().parameters;
      std::vector<double> gradient(parameters.size());
      if (!request.dump.empty() && engine == request.engines.front()) {
        dump_step(request.dump + "/" + one.setting + "-" + one.method + ".json", one.training.engine(), one.ansatz(),
                  one.blocks, parameters);
      }
      double loss = 0;
      const double seconds =
          request.time([&] { loss = one.training.engine().gradient(one.blocks, parameters, gradient); });
      one.record("step")
          .add("engine", engine)
          .add_rate(seconds, count_operations(one.ansatz(), one.blocks, engine),
                    request.peak * (request.single_precision ? 2 : 1))
          .add("whole_step_seconds", request.time([&] { one.training.step(); }))
          .add("loss", loss)
          .print();
    });
  }
}

void measure_scaling(const Request& request) {
  for_cases(request, "simd", [&](Case& one) {
    const std::vector<double>& parameters = one.training.trial().parameters;
    std::vector<double> gradient(parameters.size());
    // A shared machine's speed drifts, so one core and all cores take turns.
    constexpr std::size_t turns = 9;
    Request turn = request;
    turn.seconds /= turns;
    const auto time = [&](Engine& engine, const Blocks& blocks) {
      return turn.time([&] { engine.gradient(blocks, parameters, gradient); });
    };
    const auto alone = make_engine({.single_precision = request.single_precision}, one.ansatz());
    std::vector<std::pair<double, double>> pairs(turns);
    for (auto& [on_one, on_all] : pairs) {
      on_one = time(*alone, one.blocks);
      on_all = time(one.training.engine(), one.blocks);
    }
    std::ranges::sort(pairs, {}, [](const auto& pair) { return pair.first / pair.second; });
    const auto [serial, parallel] = pairs[turns / 2];
    const Blocks many = repeated(one.blocks, 10);
    const double memory = resident_megabytes();
    const double tenfold = time(one.training.engine(), many);
    const double single = request.time([&] { one.training.engine().gradient(one.blocks, parameters, gradient); });
    one.record("scaling")
        .add("one_core_seconds", serial)
        .add("seconds", parallel)
        .add("speed_up", serial / parallel)
        .add("tenfold_points_time_ratio", tenfold / single)
        .add("tenfold_points_extra_megabytes", resident_megabytes() - memory)
        .print();
  });
}

} // namespace pwnn::bench
