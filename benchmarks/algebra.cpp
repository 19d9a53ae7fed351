// Gauss-Newton: its kernels beside OpenBLAS, and its whole iteration.
#include "bench.hpp"

#include "kernels/cholesky.hpp"

#include <cmath>
#include <dlfcn.h>

namespace pwnn::bench {
namespace {

std::vector<double> random_values(std::size_t count) {
  Random random(1);
  std::vector<double> values(count);
  std::generate(values.begin(), values.end(), [&] { return random.uniform(-1, 1); });
  return values;
}

/// Loaded at run time, so that the build does not need it and its threads do not exist in the other sections.
class OpenBlas {
public:
  explicit OpenBlas(int threads) : library_(dlopen("libopenblas.so.0", RTLD_NOW)) {
    if (found()) {
      call("openblas_set_num_threads", threads);
    }
  }

  [[nodiscard]] bool found() const { return library_ != nullptr; }

  template <class T> void gram(const std::vector<T>& a, int order, std::vector<T>& result) const {
    const int rows = static_cast<int>(a.size() / order);
    const T one = 1;
    const T zero = 0;
    call(sizeof(T) == 8 ? "dsyrk_" : "ssyrk_", "L", "N", &order, &rows, &one, a.data(), &order, &zero, result.data(),
         &order);
  }

  void factor(std::vector<double>& matrix, int order) const {
    int status = 0;
    call("dpotrf_", "L", &order, matrix.data(), &order, &status);
  }

private:
  template <class... Arguments> void call(const char* name, Arguments... arguments) const {
    reinterpret_cast<void (*)(Arguments...)>(dlsym(library_, name))(arguments...);
  }

  void* library_;
};

struct Shape {
  std::size_t rows = 0;
  std::size_t order = 0;

  [[nodiscard]] Record record(const std::string& section, const std::string& kernel) const {
    return Record(section)
        .add("kernel", kernel)
        .add("rows", static_cast<double>(rows))
        .add("order", static_cast<double>(order));
  }
  [[nodiscard]] double gram_operations() const { return static_cast<double>(rows * order * (order + 1)); }
  [[nodiscard]] double factor_operations() const { return static_cast<double>(order * order * order) / 3; }
};

constexpr Shape shapes[] = {{800, 300}, {2200, 1000}, {5200, 2500}};

void measure_own_kernels(const Request& request, Shape shape) {
  const std::vector<double> a = random_values(shape.rows * shape.order);
  ThreadPool pool(request.threads);
  SymmetricMatrix gram;
  double seconds = request.time([&] { gram.assign_gram({a.data(), shape.rows, shape.order, shape.order}, pool); });
  shape.record("gram", "pwnn").add_rate(seconds, shape.gram_operations(), request.peak).print();
  Cholesky cholesky;
  const std::vector<double> damping(shape.order);
  seconds = request.time([&] { cholesky.factor(gram, damping, pool); });
  shape.record("cholesky", "pwnn").add_rate(seconds, shape.factor_operations(), request.peak).print();
}

void measure_blas(const Request& request, const OpenBlas& blas, Shape shape) {
  const int order = static_cast<int>(shape.order);
  const std::vector<double> a = random_values(shape.rows * shape.order);
  std::vector<double> gram(shape.order * shape.order);
  double seconds = request.time([&] { blas.gram(a, order, gram); });
  shape.record("gram", "openblas").add_rate(seconds, shape.gram_operations(), request.peak).print();
  std::vector<double> factor;
  seconds = request.time([&] { blas.factor(factor = gram, order); });
  shape.record("cholesky", "openblas").add_rate(seconds, shape.factor_operations(), request.peak).print();

  const std::vector<float> rounded(a.begin(), a.end());
  std::vector<float> rough(gram.size());
  seconds = request.time([&] { blas.gram(rounded, order, rough); });
  double error = 0;
  for (std::size_t index = 0; index < gram.size(); ++index) {
    error = std::max(error, std::abs(rough[index] - gram[index]) / gram[0]);
  }
  shape.record("gram", "openblas float32")
      .add_rate(seconds, shape.gram_operations(), 2 * request.peak)
      .add("error", error)
      .print();
}

/// Three hidden layers on the plane.
Ansatz perceptron(int width) {
  const Frame frame = {2};
  Network network = {{coordinate(0, frame), coordinate(1, frame)}};
  for (int layer = 0; layer < 3; ++layer) {
    network.layers.push_back({Layer::Type::Affine, 2 * layer, width});
    network.layers.push_back({Layer::Type::Sine, 2 * layer + 1});
  }
  network.layers.push_back({Layer::Type::Affine, 6, 1});
  network.parameter_count = (2 * width + 6) * width + 1;
  return {frame, {network}, 0, {output(0)}};
}

/// Poisson's equation under the matched rule.
Block particles(const Frame& frame, std::size_t count) {
  Form form = {"particles"};
  for (int axis = 0; axis < frame.space; ++axis) {
    form.sets.push_back({2, {{diff(field(0, frame), axis), 0, {1, -1}}, {sin(coordinate(axis)), 0, {0.25, 0.25}}}});
  }
  const Points nodes = {frame.space, random_values(2 * count * frame.space)};
  return {std::make_shared<const Form>(form), {nodes, nodes}, std::vector<double>(count, 1)};
}

} // namespace

void measure_algebra(const Request& request) {
  for (const Shape shape : shapes) {
    measure_own_kernels(request, shape);
  }
  const OpenBlas blas(request.threads);
  for (const Shape shape : shapes) {
    if (blas.found()) {
      measure_blas(request, blas, shape);
    }
  }
}

void measure_newton(const Request& request) {
  for (const auto& [width, count] : {std::pair(12, 900), {24, 2800}, {32, 1000}}) {
    const Ansatz ansatz = perceptron(width);
    const Blocks blocks = {particles(ansatz.frame, count)};
    const std::vector<double> parameters = random_values(ansatz.parameter_count());
    const auto engine = make_engine(request.engine("simd"), ansatz);
    std::vector<double> rows(count);
    std::vector<double> step(parameters.size());
    Linearisation* system = nullptr;
    const double linearise =
        request.time([&] { system = &engine->linearise(blocks, parameters, rows, Linearisation::Gram::Smaller); });
    const double factor = request.time([&] { system->factor(1e-6 * system->squared_norm(), {}); });
    const double solve = request.time([&] { system->solve(rows, {}, step); });
    const double residuals = request.time([&] { engine->residuals(blocks, parameters, rows); });
    const Shape shape = {std::max(rows.size(), step.size()), std::min(rows.size(), step.size())};
    Record("newton")
        .add("rows", count)
        .add("parameters", static_cast<double>(step.size()))
        .add_rate(linearise + factor + solve + residuals, shape.gram_operations() + shape.factor_operations(),
                  request.peak)
        .add("linearise", linearise)
        .add("factor", factor)
        .add("solve", solve)
        .add("residuals", residuals)
        .print();
  }
}

} // namespace pwnn::bench
