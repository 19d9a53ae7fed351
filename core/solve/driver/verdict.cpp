#include "solve/driver/verdict.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <sstream>

namespace pwnn {
namespace {

/// A residual that is spread out peaks at a few times its root mean square.
constexpr double gathered_peak = 20;

} // namespace

std::string explain_failure(const Verdict& verdict, const Domain& domain, double tolerance, End end) {
  if (!verdict.misfit.empty()) {
    return verdict.misfit;
  }
  if (verdict.residuals.empty()) {
    return end == End::Memory ? "Memory ran out before the error could be estimated."
                              : "The budget ended before the error could be estimated. Try a larger budget.";
  }
  const ResidualCheck worst = std::ranges::max(verdict.residuals, {}, &ResidualCheck::rms);
  std::string text = "The estimated error, " + brief(verdict.error) + ", exceeds the tolerance, " + brief(tolerance) +
                     ". The largest scaled residual is that of '" + worst.name + "': " + brief(worst.rms) + ", and " +
                     brief(worst.largest) + " at " + describe_point(domain, worst.largest_at.data()) + ". ";
  if (verdict.ill_conditioned) {
    return text + verdict.advice + (end == End::Budget ? " Try a larger budget." : "");
  }
  if (worst.largest > gathered_peak * worst.rms) {
    text += "It gathers there: look for a singularity, a thin layer or conditions that disagree. ";
  }
  if (end == End::Memory) {
    return text + "A finer solution would not fit: raise `memory` under [run].";
  }
  return text + (end == End::Budget || end == End::Stages ? "Try a larger budget." : verdict.advice);
}

std::string describe_point(const Domain& domain, const double* point) {
  std::ostringstream text;
  text.precision(4);
  for (int axis = 0; axis < domain.frame().axes(); ++axis) {
    text << (axis == 0 ? "" : ", ") << domain.axis_names()[axis] << " = " << domain.shown_value(axis, point[axis]);
  }
  return text.str();
}

std::string to_string(Status status) {
  switch (status) {
  case Status::Converged:
    return "converged";
  case Status::NotConverged:
    return "not_converged";
  case Status::Interrupted:
    return "interrupted";
  case Status::Unsupported:
    return "unsupported";
  case Status::Diverged:
    break;
  }
  return "diverged";
}

} // namespace pwnn
