// The kernels of Gauss-Newton beside OpenBLAS.
#include "matrices.hpp"

#include "algebra/kernels/cholesky.hpp"

#include <cmath>
#include <dlfcn.h>
#include <stdexcept>

namespace pwnn::bench {
namespace {

/// A factorisation that fails stops early, and would seem fast.
void require_factored(bool factored) {
  if (!factored) {
    throw std::runtime_error("the Gram matrix could not be factored");
  }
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
    require_factored(status == 0);
  }

private:
  template <class... Arguments> void call(const char* name, Arguments... arguments) const {
    reinterpret_cast<void (*)(Arguments...)>(dlsym(library_, name))(arguments...);
  }

  void* library_;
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
  seconds = request.time([&] { require_factored(cholesky.factor(gram, damping, pool)); });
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
  seconds -= request.time([&] { factor = gram; }); // It factors in place, so each call needs a copy.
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

} // namespace pwnn::bench
