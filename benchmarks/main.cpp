#include "bench.hpp"

#include "algebra/kernels/instruction_set.hpp"
#include "algebra/parallel/ranks.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace {

using namespace pwnn;
using namespace pwnn::bench;

constexpr const char* usage = R"(pwnn-bench [SECTION]... [RECIPE.toml]... [OPTION]...

Prints one JSON object a line, the first for the processor's peak. Times are medians, in seconds.
Under mpirun the ranks share the work of step, scaling and newton.

Sections (default: all)
  step      loss and gradient of each recipe's first step, and the whole step with its draw and update
  scaling   the same on one core, on all threads and ranks, and with ten times the points
  newton    one Gauss-Newton iteration, by part
  patches   one Gauss-Newton step for Poisson's equation on patches, by part, with the first method
  algebra   the Gram matrix and Cholesky, beside OpenBLAS if it is installed

The recipes default to the paper's five settings.
  --method NAME      may be repeated (default: particlewnn and pinn)
  --engine NAME      may be repeated (default: simd and torch)
  --set KEY=VALUE    changes the recipes
  --threads N        per rank (default: 1)
  --seconds S        spent on each figure (default: 1)
  --parameters N     patches: about how many (default: 1e4). Its peak of memory is that of the whole process
  --dump DIR         step: write each step there, for the baselines in PyTorch and JAX
  --float32          for the networks
  --cpu-time         the calling thread's time, for one thread on a busy machine
)";

/// OpenBLAS comes last, since its threads outlive it.
constexpr std::pair<const char*, void (*)(const Request&)> sections[] = {{"step", measure_steps},
                                                                         {"scaling", measure_scaling},
                                                                         {"newton", measure_newton},
                                                                         {"patches", measure_patches},
                                                                         {"algebra", measure_algebra}};

double number(const std::string& option, const std::string& text, double lowest, double highest = 4096) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || !(value >= lowest && value <= highest)) {
    throw InputError("'" + text + "' is no value for " + option);
  }
  return value;
}

void read_option(Request& request, const std::string& option, const std::string& value) {
  if (option == "--method") {
    request.methods.push_back(value);
  } else if (option == "--engine") {
    request.engines.push_back(value);
  } else if (option == "--set") {
    request.assignments.push_back(value);
  } else if (option == "--dump") {
    request.dump = value;
  } else if (option == "--threads") {
    request.threads = static_cast<int>(number(option, value, 1));
  } else if (option == "--parameters") {
    request.parameters = number(option, value, 1, 1e7);
  } else if (option == "--seconds") {
    request.seconds = number(option, value, 0);
  } else {
    throw InputError("unknown argument '" + option + "'; see --help");
  }
}

void fill_defaults(Request& request) {
  if (request.recipes.empty()) {
    for (const char* name : {"poisson1d_high", "allen_cahn", "kovasznay", "inverse_noise_0.01", "poisson5d"}) {
      request.recipes.push_back(std::string(PWNN_SOURCE_DIR "/examples/paper/") + name + ".toml");
    }
  }
  if (request.methods.empty()) {
    request.methods = {"particlewnn", "pinn"};
  }
  if (request.engines.empty()) {
    request.engines = {"simd", "torch"};
  }
}

void run(const std::vector<std::string>& arguments) {
  Request request;
  std::vector<std::string> chosen;
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const std::string& word = arguments[index];
    if (word == "--help") {
      std::cout << usage;
      return;
    }
    if (std::ranges::any_of(sections, [&](const auto& section) { return word == section.first; })) {
      chosen.push_back(word);
    } else if (word.ends_with(".toml")) {
      request.recipes.push_back(word);
    } else if (word == "--float32") {
      request.single_precision = true;
    } else if (word == "--cpu-time") {
      request.cpu_time = true;
    } else {
      read_option(request, word, ++index < arguments.size() ? arguments[index] : "");
    }
  }
  fill_defaults(request);
  request.peak = measure_peak(request);
  Record("peak")
      .add("instruction_set", instruction_set())
      .add("threads", request.threads)
      .add("ranks", ranks::size())
      .add("gflops", 1e-9 * request.peak)
      .print();
  for (const auto& [name, measure] : sections) {
    if (chosen.empty() || std::ranges::count(chosen, name) > 0) {
      measure(request);
    }
  }
}

} // namespace

int main(int count, char** words) try {
  const ranks::Session session;
  try {
    run({words + 1, words + count});
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "pwnn-bench: " << error.what() << '\n';
    ranks::abort_all(dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1);
  }
} catch (const InputError& error) {
  std::cerr << "pwnn-bench: " << error.what() << '\n';
  return 2;
}
