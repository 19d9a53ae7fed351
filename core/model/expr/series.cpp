#include "model/expr/series.hpp"

#include "model/expr/operations.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace pwnn {
namespace {

using SeriesKind = Series::Kind;
using TaylorFactors = std::array<double, most_series_terms>;

/// Powers closer than this are equal but for rounding.
constexpr double same_power = 1e-11;
/// -log ε is written as ε to minus this power, since it too outgrows every constant and no real power.
constexpr double log_power = 1e-7;
/// A sum below this share of its parts is what rounding leaves of zero.
constexpr double cancelled_share = 1e-12;
/// exp(-1/ε) is below every power. This one stands for them all.
constexpr double vanishing_order = 1e3;

Series of_kind(SeriesKind kind) {
  Series s;
  s.kind = kind;
  return s;
}

Series monomial(double factor, double power) {
  Series s(factor);
  std::ranges::for_each(s.terms, [&](Series::Term& term) { term.power = power; });
  return s;
}

/// The limit, and a remainder of that order.
Series roughly(double limit, double order) {
  Series s(limit);
  s.order = order;
  return s;
}

bool is_exact_zero(const Series& s) {
  return s.kind == SeriesKind::Ordinary && s.terms.empty() && s.order == HUGE_VAL;
}

double leading_power(const Series& s) {
  return s.terms.empty() ? s.order : s.terms.front().power;
}

/// For small ε. None if too few terms were kept.
std::optional<double> sign_of(const Series& s) {
  if (s.terms.empty()) {
    return is_exact_zero(s) ? std::optional(0.0) : std::nullopt;
  }
  return std::copysign(1, s.terms.front().factor);
}

/// The Taylor factors of a function of one argument, from the rules for derivatives.
TaylorFactors taylor_factors(Op op, double at) {
  static const std::map<Op, Tape> tapes = [] {
    std::map<Op, Tape> made;
    for (Op each = Op::Sin; each <= Op::Erfc; each = static_cast<Op>(static_cast<int>(each) + 1)) {
      Vector factors{apply(each, {coordinate(0)})};
      while (factors.size() < most_series_terms) {
        factors.push_back(diff(factors.back(), 0) / static_cast<double>(factors.size()));
      }
      made.emplace(each, Tape(factors));
    }
    return made;
  }();
  const Tape& tape = tapes.at(op);
  TaylorFactors factors{};
  std::array<double*, most_series_terms> places{};
  std::ranges::transform(factors, places.begin(), [](double& factor) { return &factor; });
  std::vector<double> scratch(tape.scratch_size(1));
  tape.run(std::array<const double*, 1>{&at}, places, 1, scratch);
  return factors;
}

class SeriesArithmetic {
public:
  explicit SeriesArithmetic(std::size_t length) : length_(length) {}

  /// a + sign·b
  [[nodiscard]] Series sum(Series a, const Series& b, double sign = 1) const {
    std::ranges::for_each(b.terms, [&](Series::Term term) { a.terms.push_back({term.power, sign * term.factor}); });
    a.order = std::min(a.order, b.order);
    a.kind = std::max(a.kind, b.kind);
    return collected(std::move(a));
  }

  [[nodiscard]] Series product(const Series& a, const Series& b) const {
    Series result = of_kind(std::max(a.kind, b.kind));
    if (is_exact_zero(a) || is_exact_zero(b)) { // On a flat branch, zero wins over infinity.
      return result.kind <= SeriesKind::Infinite ? Series() : result;
    }
    result.terms.reserve(a.terms.size() * b.terms.size());
    for (const Series::Term& first : a.terms) {
      for (const Series::Term& second : b.terms) {
        result.terms.push_back({first.power + second.power, first.factor * second.factor});
      }
    }
    result.order = std::min(a.order + leading_power(b), b.order + leading_power(a));
    return collected(std::move(result));
  }

  [[nodiscard]] Series power(const Series& base, double exponent) const {
    if (base.kind != SeriesKind::Ordinary) {
      return of_kind(exponent > 0 ? base.kind : std::max(base.kind, SeriesKind::Unknown));
    }
    if (base.terms.empty()) {
      return exponent > 0 ? roughly(0, base.order * exponent)
                          : of_kind(is_exact_zero(base) && exponent < 0 ? SeriesKind::Infinite : SeriesKind::Unknown);
    }
    TaylorFactors binomials{1};
    for (std::size_t k = 1; k < binomials.size(); ++k) {
      binomials.at(k) = binomials.at(k - 1) * ((exponent + 1) / static_cast<double>(k) - 1);
    }
    const Series::Term lead = base.terms.front();
    return product(monomial(std::pow(lead.factor, exponent), lead.power * exponent), composed(binomials, excess(base)));
  }

  // The rest take ordinary series.

  [[nodiscard]] Series varying_power(const Series& base, const Series& exponent) const {
    const std::optional<double> limit = exponent.limit();
    if (!limit) {
      return of_kind(SeriesKind::Unknown);
    }
    const Series rest = sum(exponent, *limit, -1);
    const Series first = power(base, *limit);
    return is_exact_zero(rest) || is_exact_zero(base) ? first
                                                      : product(first, smooth(Op::Exp, product(rest, logarithm(base))));
  }

  [[nodiscard]] Series logarithm(const Series& a) const {
    if (a.terms.empty()) {
      return of_kind(is_exact_zero(a) ? SeriesKind::Infinite : SeriesKind::Unknown);
    }
    const Series::Term lead = a.terms.front();
    return sum(sum(std::log(lead.factor), monomial(-lead.power, -log_power)),
               composed(taylor_factors(Op::Log, 1), excess(a)));
  }

  [[nodiscard]] Series smooth(Op op, const Series& a) const {
    if (const std::optional<double> limit = a.limit()) {
      const Series rest = sum(a, *limit, -1);
      return is_exact_zero(rest) ? value_of(op, std::array{*limit}) : composed(taylor_factors(op, *limit), rest);
    }
    // Unlike a logarithm, whose exponential is a power again.
    const bool falls_fast = a.diverges() && sign_of(a) == -1.0 && leading_power(a) < -std::sqrt(log_power);
    return op == Op::Exp && falls_fast ? roughly(0, vanishing_order) : of_kind(std::max(a.kind, SeriesKind::Unknown));
  }

  /// The angle of the leading terms, and a small turn from there.
  [[nodiscard]] Series angle(const Series& y, const Series& x) const {
    const Series scale = monomial(1, -std::min(leading_power(y), leading_power(x)));
    const std::optional<double> up = product(y, scale).limit();
    const std::optional<double> across = product(x, scale).limit();
    if (!up || !across) {
      return of_kind(SeriesKind::Unknown);
    }
    const Series sine = sum(product(y, *across), product(x, *up), -1);
    const Series cosine = sum(product(x, *across), product(y, *up));
    return sum(std::atan2(*up, *across), smooth(Op::Atan, product(sine, power(cosine, -1))));
  }

  /// Steps and kinks, which follow the side on which the arguments lie.
  [[nodiscard]] Series piecewise(Op op, const Series& a, const Series& b) const {
    const bool compares = arity_of(op) == 2 && op != Op::And && op != Op::Or;
    const double near = op == Op::Floor ? std::round(a.limit().value_or(NAN)) : 0;
    const std::optional<double> side = sign_of(sum(a, compares ? b : Series(near), -1));
    const std::optional<double> other = arity_of(op) == 2 && !compares ? sign_of(b) : 0;
    if (!side || !other) {
      return of_kind(SeriesKind::Unknown);
    }
    switch (op) {
    case Op::Abs:
      return product(a, *side);
    case Op::Floor:
      return *side < 0 ? near - 1 : near;
    case Op::Min:
      return *side < 0 ? a : b;
    case Op::Max:
      return *side > 0 ? a : b;
    default:
      return value_of(op, std::array{*side, *other});
    }
  }

  /// A table has no Taylor series. It changes no faster than its arguments.
  [[nodiscard]] Series tabulated(const ExternalFunction& function, std::span<const Series> arguments) const {
    std::vector<double> limits;
    double order = HUGE_VAL;
    for (const Series& argument : arguments) {
      const std::optional<double> limit = argument.limit();
      if (!limit) {
        return of_kind(SeriesKind::Unknown);
      }
      limits.push_back(*limit);
      order = std::min(order, leading_power(sum(argument, *limit, -1)));
    }
    return roughly(function.value(limits), order);
  }

private:
  /// Sorts, merges and shortens the terms.
  [[nodiscard]] Series collected(Series s) const {
    if (s.kind != SeriesKind::Ordinary) {
      return of_kind(s.kind);
    }
    std::ranges::sort(s.terms, {}, &Series::Term::power);
    std::size_t kept = 0;
    for (std::size_t next = 0; next < s.terms.size() && s.terms[next].power < s.order - same_power;) {
      Series::Term total{s.terms[next].power, 0};
      double size = 0;
      for (; next < s.terms.size() && s.terms[next].power - total.power < same_power; ++next) {
        total.factor += s.terms[next].factor;
        size += std::abs(s.terms[next].factor);
      }
      if (!std::isfinite(size) || size < std::numeric_limits<double>::min()) { // No false exact zero by underflow.
        return of_kind(SeriesKind::Unknown);
      }
      if (std::abs(total.factor) > cancelled_share * size) {
        s.order = kept == length_ ? total.power : s.order;
        s.terms[kept] = total;
        kept = std::min(kept + 1, length_);
      }
    }
    s.terms.resize(kept);
    return s;
  }

  /// a over its leading term, less 1.
  [[nodiscard]] Series excess(const Series& a) const {
    return sum(product(a, monomial(1 / a.terms.front().factor, -a.terms.front().power)), 1, -1);
  }

  /// Σ factors[k]·small^k
  [[nodiscard]] Series composed(const TaylorFactors& factors, const Series& small) const {
    Series result = roughly(0, 0);
    for (std::size_t k = length_; k-- > 0;) {
      result = sum(product(result, small), factors.at(k));
    }
    return result;
  }

  std::size_t length_;
};

} // namespace

Series::Series(double value, double slope) {
  if (!std::isfinite(value)) {
    kind = std::isnan(value) ? Kind::Undefined : Kind::Unknown;
    return;
  }
  for (const Term term : {Term{0, value}, Term{1, slope}}) {
    terms.insert(terms.end(), term.factor != 0 ? 1 : 0, term);
  }
}

bool Series::diverges() const {
  return kind == Kind::Infinite || (!terms.empty() && terms.front().power < -same_power);
}

std::optional<double> Series::limit() const {
  if (kind != Kind::Ordinary || diverges() || order < same_power) {
    return std::nullopt;
  }
  return leading_power(*this) < same_power ? terms.front().factor : 0;
}

Series result_of(const TapeInstruction& instruction, std::span<const Series> arguments, std::size_t length) {
  const SeriesArithmetic arithmetic(length);
  const Op op = instruction.op;
  const Series& a = arguments.front();
  const Series& b = arguments.back();
  switch (op) {
  case Op::Frozen:
    return a;
  case Op::Add:
    return arithmetic.sum(a, b);
  case Op::Subtract:
    return arithmetic.sum(a, b, -1);
  case Op::Negate:
    return arithmetic.product(a, -1);
  case Op::Multiply:
    return arithmetic.product(a, b);
  case Op::Divide:
    return arithmetic.product(a, arithmetic.power(b, -1));
  case Op::Sqrt:
    return arithmetic.power(a, 0.5);
  case Op::Where: {
    const std::optional<double> condition = sign_of(a);
    return !condition ? of_kind(std::max(a.kind, SeriesKind::Unknown)) : *condition != 0 ? arguments[1] : b;
  }
  default:
    break;
  }
  if (const SeriesKind worst = std::ranges::max(arguments, {}, &Series::kind).kind; worst != SeriesKind::Ordinary) {
    return of_kind(std::max(worst, SeriesKind::Unknown));
  }
  switch (op) {
  case Op::Power:
    return arithmetic.varying_power(a, b);
  case Op::Log:
    return arithmetic.logarithm(a);
  case Op::Atan2:
    return arithmetic.angle(a, b);
  case Op::External:
    return arithmetic.tabulated(*instruction.function, arguments);
  default:
    return is_step(op) || is_kink(op) ? arithmetic.piecewise(op, a, b) : arithmetic.smooth(op, a);
  }
}

} // namespace pwnn
