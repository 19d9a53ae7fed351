#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// Chebyshev polynomials of asin(αs)/asin(α), after Kosloff and Tal-Ezer. The map spreads their wiggles more evenly,
/// which suits waves. It fades with the band, so that small patches have plain polynomials.
struct Mapped : LocalBasis {
  double stretch;
  explicit Mapped(const Options& options) : stretch(options.number("stretch")) {}

  [[nodiscard]] AxisBasis functions(int degree, double band) const override {
    const double alpha = std::min(stretch * band / degree, 0.7);
    return orthonormal_basis(degree + 1, [&](int index, double s) {
      return std::cos(index * std::acos(alpha > 0 ? std::asin(alpha * s) / std::asin(alpha) : s));
    });
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Mapped>("my_local_basis", "Mapped Chebyshev polynomials",
                       {Option::number("stretch", "How far the map follows the band").range(0, 10).preset(1)});
}
