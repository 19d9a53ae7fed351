#include "language/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

using Faults = std::vector<std::pair<std::string, std::string>>;

void check_faults(const Stated& setting, const Faults& faults) {
  for (const auto& one : faults) {
    CAPTURE(one.first);
    const auto& [equation, message] = one;
    Stated stated = setting;
    stated.equations = {equation};
    CHECK_SAYS(stated.fault(), message);
    CHECK_SAYS(stated.fault(), "r.toml:");
  }
}

} // namespace

TEST_CASE("a delta or a jump that has no meaning is refused") {
  check_faults({square, {}, grounded},
               {{"laplace(u) = delta(u)", "r.toml:3:28: the place of a delta cannot depend on an unknown"},
                {"laplace(u) = delta(x - 0.5)^2", "a square"},
                {"laplace(u) = delta(x - 0.5)*delta(x - 0.5)", "a square"},
                {"laplace(u) = dx(x > 0.5)^2", "a square"},
                {"laplace(u) = sin(delta(x - 0.5))", "a function of a delta"},
                {"laplace(u) = delta(1)", "a smooth function of the coordinates"},
                {"laplace(u) = delta(x - 1)", "on the boundary or outside"},
                {"laplace(u) = delta(x + y - 1)*delta(x - y)", "one coordinate less a number"},
                {"laplace(u) = dx(u)*delta(x - 0.5)", "something that jumps there"},
                {"(1 + u^2)*laplace(u) = delta(x - 0.5)", "flux form"},
                {"(1 + (x > 0.5))*laplace(u) + dx(x > 0.5)*dx(u) = 1", "div(k*grad(u))"},
                {"div(where(u > 0.5, 2, 1)*grad(u)) = 1", "follows an unknown"},
                {"laplace(u + abs(u)/2) = 1", "follows an unknown"},
                {"laplace(u) = dx(floor(1000*x))", "more than 200 steps"}});
  CHECK_SAYS((Stated{line + until(1), {"dt(u) = laplace(u)"}, "initial = 'u = dx(x > 0.5)'\n" + grounded}.fault()),
             "only in equations");
  CHECK_SAYS((Stated{line, {"laplace(u) = 1"}, grounded, {"quantities.q=integral(u*delta(x - 0.5))"}}.fault()),
             "write at(u, ...)");
  CHECK_SAYS((Stated{line, {"laplace(u) = 1"}, grounded, {"quantities.q=integral(dx(x > 0.5))"}}.fault()),
             "derivative of a step");
  CHECK_SAYS((Stated{until(1), {"dt(u) = delta(t)"}, "initial = 'u = 0'"}.fault()), "into the initial values");
  CHECK(Stated{line, {"laplace(u + max(u, 0)^2) + dx(where(u > 0, u, 0)) = 1"}, grounded}.fault() == "accepted");
}

TEST_CASE("misuse of integrals and delays") {
  check_faults({until(1), {}, "initial = 'u = 1'"},
               {{"dt(u) = integral(u(s), s, 0, u)", "a limit of an integral cannot depend on an unknown"},
                {"dt(u) = integral(u(s)*u(t - s), s, 0, t)", "at one other place"},
                {"dt(u) = integral(dt(u(s)), s, 0, t)", "diff(u(s), s)"},
                {"dt(u) = integral(integral(u(r), r, 0, s), s, 0, t)", "inside another"},
                {"dt(u) = integral(u)", "integral(u(s), s, 0, t)"},
                {"dt(u) = u(t + 1)", "outside the domain"},
                {"dt(u) = u(t, 1)", "all of its coordinates"},
                {"dt(u) = u(t - u)", "'u'"}});
  CHECK_SAYS((Stated{until(1), {"dt(u) = u(t - 1)"}, "initial = 'free'"}.fault()), "needs a history");
}

TEST_CASE("misuse of complex values") {
  check_faults({line, {}, grounded, {"problem.complex=u"}},
               {{"laplace(u) = where(u > 0, 1, 0)", "complex values cannot be compared"},
                {"laplace(u) = max(u, 0)", "'max' takes no complex values"},
                {"laplace(u) = delta(x - 1j)", "a real value is needed"}});
  check_faults({line, {}, grounded}, {{"laplace(u) = 1j", "complex = [\"u\"]"}});
  CHECK_SAYS((Stated{line, {"laplace(u) = 1"}, grounded, {"problem.complex=v"}}.fault()), "not among the `unknowns`");
  CHECK_SAYS((Stated{"box = [[0, '1j']]", {"laplace(u) = 1"}, grounded}.fault()), "a real value is needed");
}

TEST_CASE("misuse of an eigenvalue") {
  check_faults({line, {}, grounded, {"eigen.value=E"}}, {{"-laplace(u) = E^2*u", "must be linear in 'E'"},
                                                         {"-laplace(u) = E*u^3", "linear in the unknowns"},
                                                         {"-laplace(u) = E*u + 1", "where all unknowns are zero"}});
  CHECK_SAYS((Stated{line, {"-laplace(u) = E*u"}, grounded, {"eigen.count=2"}}.fault()), "value = \"E\"");
}

TEST_CASE("spellings from other tools get the right one") {
  check_faults({line + until(1), {}, "initial = 'u = 0'\n" + grounded}, {{"dt(u) = DiracDelta(x)", "'delta'"},
                                                                         {"i*dt(u) = u", "1j"},
                                                                         {"2i*dt(u) = u", "2j"},
                                                                         {"dt(u) = int(u)", "'integral'"},
                                                                         {"dt(u) = u_xx", "dx(dx(u))"},
                                                                         {"u' = 1", "dx(u) or dt(u)"}});
  CHECK_SAYS((Stated{until(1), {"dt(u) = u"}, "terminal = 'u = 1'"}.fault()), "'final'");
}

TEST_CASE("a recipe's own names hide the new words") {
  const Assignments names = {"define={delta=2, re=3, im=1, arg=1, conj=1, j=1, s=1, final=1, integral=1}"};
  Stated{line, {"-laplace(u) = delta*re*im*arg*conj*j*s*final*integral/3"}, grounded, names}.check("x*(1 - x)");
  CHECK_SAYS((Stated{line, {"-laplace(u) = delta(x - 0.5)"}, grounded, names}.fault()), "'delta' is not a function");
}
