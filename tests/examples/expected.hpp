#pragma once

// What the shipped recipes should give, where their own [exact] or [reference] does not say so. No figure here comes
// from pwnn. Errors are relative, and a bound that is left out is the run's tolerance.

#include <map>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

namespace pwnn::test {

using Bound = std::optional<double>;

/// An expression in the fields, and what it equals throughout the domain.
struct ClosedForm {
  std::string expression;
  std::string equals;
  Bound bound = {};
};

/// An expression in the fields at some points. A row holds the coordinates, with time last, and then the value.
struct Probes {
  std::string expression;
  std::vector<std::vector<double>> rows;
  Bound bound = {};
};

/// A derived quantity, an eigenvalue or an inferred scalar.
struct Figure {
  std::string name;
  double value = 0;
  Bound bound = {};
};

struct Expected {
  std::vector<ClosedForm> forms = {};
  std::vector<Probes> probes = {};
  std::vector<Figure> figures = {};
  Bound reference_bound = {}; ///< For the recipe's own reference.
};

/// The error of a fit is set by its noise, not by the tolerance. This is three standard errors of the worst scalar.
constexpr double fit_bound = 3e-2;
/// An inferred function has many more degrees of freedom than a scalar.
constexpr double function_fit_bound = 0.1;

// "Elements" are NGSolve's, of order 8 on curved meshes that are graded towards corners. Order 6 agrees to five digits.
// Initial-value problems are by SciPy's solve_ivp, at a relative tolerance of 1e-11 or less.

/// Elements. The rise above the air is what varies.
inline const Probes pipe_in_plate{"T - 300", {{0, 0.5, 49.48538}, {1.5, 0.2, 37.96216}, {2, 0.5, 23.46253}}};
/// One Fourier mode.
inline const std::string cooling_rod = "60*sin(pi*x/0.1)*exp(-2.3e-5*(pi/0.1)^2*t)";

/// By the file's stem.
inline const std::map<std::string, Expected> expected_of_examples{
    // Cole and Hopf's integral, by 200 Gauss-Hermite nodes.
    {"burgers", {.probes = {{"u", {{-0.5, 0.25, 0.8031984}, {0.01, 0.5, -0.8980496}, {0.7, 1, -0.2266433}}}}}},
    // 192 Fourier modes, and exponential Runge-Kutta steps of 0.01. 128 modes and steps of 0.02 agree to 2e-5.
    {"chaos", {.probes = {{"u", {{0, 100, 1.64796}, {15, 100, -0.82713}, {30, 100, 2.31278}, {45, 100, 0.48957}}}}}},
    // Elements.
    {"complex_wave",
     {.probes = {{"p_re", {{0.5, 0.5, -0.1699052}, {2.5, 0.5, 0.1903688}}},
                 {"p_im", {{0.5, 0.5, 0.6255778}, {2.5, 0.5, 0.8101604}}}},
      .figures = {{"transmitted", 0.693032}}}},
    // Elements, with the forces from the residual. The lift is 1/500 of the drag, and shares its absolute error.
    {"cylinder", {.figures = {{"drag", 5.579535}, {"lift", 0.010619, 2e-2}, {"pressure_drop", 0.11752}}}},
    // DOP853, over one delay at a time.
    {"delay", {.probes = {{"u", {{100, 1.013724}, {200, 1.186718}, {300, 1.152515}}}}}},
    // Bateman's function for each dose. A dose yet to come adds 0 to the blood.
    {"doses",
     {.forms = {{"gut", "100*((t > 1)*exp(1.2*(1 - t)) + (t > 9)*exp(1.2*(9 - t)) + (t > 17)*exp(1.2*(17 - t)))"},
                {"blood", "120/1.05*(exp(0.15*min(1 - t, 0)) + exp(0.15*min(9 - t, 0)) + exp(0.15*min(17 - t, 0))"
                          " - exp(1.2*min(1 - t, 0)) - exp(1.2*min(9 - t, 0)) - exp(1.2*min(17 - t, 0)))"}}}},
    // Elements. The third is 2π².
    {"drum", {.figures = {{"E_1", 9.639724}, {"E_2", 15.197252}, {"E_3", 19.739209}, {"E_4", 29.521481}}}},
    // Elements.
    {"elastic_block",
     {.probes = {{"u", {{1, 0.3, 3.90087e-8}}}, {"v", {{0.5, 1, -1.51311e-7}, {1, 0.3, -7.37918e-8}}}}}},
    // Botella and Peyret (1998): the extremes of the velocity on the two centre lines.
    {"fast_cavity",
     {.probes = {{"u", {{0.5, 0.1717, -0.3885698}}}, {"v", {{0.1578, 0.5, 0.3769447}, {0.9092, 0.5, -0.5270771}}}}}},
    // Elements of order 6. Those of order 4 agree to 5e-4.
    {"heat_sink",
     {.probes = {{"T", {{0.015, 0.02, 0.001, 10.2766}, {0.015, 0.02, 0.025, 5.8567}, {0.036, 0.01, 0.015, 4.9577}}}}}},
    // Elements.
    {"helmholtz_scattering",
     {.probes = {{"u", {{-1.5, 0, 0.438972}, {2, 1, 0.381458}}}, {"v", {{-1.5, 0, -0.286148}, {2, 1, 0.153790}}}}}},
    {"inverse", {.forms = {{"T - 20", cooling_rod, fit_bound}}, .reference_bound = fit_bound}},
    // The soliton on the whole line, which is below 1e-6 at the ends.
    {"kdv", {.forms = {{"u", "2/cosh(x + 2 - 4*t)^2"}}}},
    // Radau.
    {"kinetics",
     {.probes = {{"a", {{40, 0.71582707}, {1e5, 0.01786592}}}, {"b", {{40, 9.1855348e-6}, {1e5, 7.274751e-8}}}},
      .figures = {{"production", 1.5876603e-7}}}},
    // What the readings were made from.
    {"lorenz_fit", {.figures = {{"sigma", 10, fit_bound}, {"rho", 28, fit_bound}, {"beta", 8.0 / 3, fit_bound}}}},
    // Elements.
    {"mesh", {.probes = {{"T - 300", {{0.5, 0.5, 15.62994}, {1.5, 0.3, 33.93200}, {2, 0.5, 37.75832}}}}}},
    // Lotka and Volterra's invariant, and DOP853.
    {"ode",
     {.forms = {{"prey + predators - log(prey*predators)", "3 - log(2)"}},
      .probes = {{"prey", {{5, 1.0051293}, {10, 0.4503098}}}}}},
    // Only the mode sin(πx) is excited. Its two amplitudes come from a matrix exponential.
    {"optimal_control",
     {.probes = {{"u", {{0.5, 0.5, 0.4940039}, {0.5, 1, 0.8120391}}},
                 {"p", {{0.5, 0, -0.00990198}, {0.5, 0.5, -0.01466132}}}}}},
    // Black and Scholes's formula, which is below 0.01 where the domain is cut off.
    {"option",
     {.forms = {{"V", "40*exp(-0.03*(2 - t))*erfc((log(x/80) - 0.015*(2 - t))/sqrt(0.18*(2 - t)))"
                      " - x/2*erfc((log(x/80) + 0.075*(2 - t))/sqrt(0.18*(2 - t)))"}}}},
    // Elements.
    {"perforated_plate",
     {.probes = {{"T", {{0.125, 0.5, 0.44620}, {0.25, 0.25, 0.24899}, {0.5, 0.5, 0.055387}}}},
      .figures = {{"heat", 4.05620}}}},
    // Galerkin's method with 30 × 30 clamped polynomials. 20 × 20 agree to nine digits.
    {"plate_modes", {.figures = {{"E_1", 1294.934}, {"E_2", 5386.657}, {"E_3", 5386.657}, {"E_4", 11710.81}}}},
    {"plate_with_hole", {.probes = {pipe_in_plate}}},
    // Michell's Green function of the clamped disc, and its integral around the ring.
    {"point_loads",
     {.forms = {{"w", "(((x - 0.3)^2 + y^2)*log(((x - 0.3)^2 + y^2)/((1 - 0.3*x)^2 + (0.3*y)^2))"
                      " + 0.91*(1 - x^2 - y^2))/(16*pi) - 0.015*((0.36 + x^2 + y^2)*log(max(x^2 + y^2, 0.36))"
                      " + (1 + min(x^2 + y^2, 0.36))*(1 - max(x^2 + y^2, 0.36)))"}}}},
    // The Riemann solution: a fan, a contact and a shock. The walls keep the mass.
    {"shock_tube",
     {.forms = {{"rho",
                 "where(x - 0.5 < 0.92745*t, min(max((5 - (x - 0.5)/t/sqrt(1.4))/6, 0.42632^0.2), 1)^5,"
                 " where(x - 0.5 < 1.75216*t, 0.26557, 0.125))",
                 3e-2}},
      .figures = {{"mass", 0.5625, 1e-3}}}},
    // Kirsch's solution. A derivative at one point of the boundary is less accurate than the field.
    {"stress_at_hole",
     {.forms = {{"200e9/(1 - 0.3)*(dx(u) + dy(v))", "1e8*(1 - 2e-4*(x^2 - y^2)/(x^2 + y^2)^2)", 3e-3}},
      .figures = {{"concentration", 3, 1e-2}}}},
    // Galerkin's method with 30 Legendre polynomials, and a matrix exponential. 20 agree to ten digits.
    {"thermostat",
     {.probes = {{"T", {{0, 2, 27.18615}, {4, 2, 11.03737}, {0, 20, 21.20028}, {4, 20, 17.99976}}}},
      .figures = {{"room", 19.60004}}}},
    // What the readings were made from.
    {"varying_rate",
     {.forms = {{"k", "0.3 + 0.2*sin(t)", function_fit_bound}}, .figures = {{"start", 1.2214028, fit_bound}}}},
};

/// By the plugin's name.
inline const std::map<std::string, Expected> expected_of_plugins{
    {"coefficient_identification", {.reference_bound = function_fit_bound}},
};

constexpr double pi_squared = std::numbers::pi * std::numbers::pi;

/// By the page, and the place among its whole recipes.
inline const std::map<std::string, Expected> expected_of_manual{
    // What the readings were made from.
    {"fits.md 1", {.figures = {{"c", 0.2, fit_bound}, {"k", 4.01, fit_bound}}}},
    // π²(m²/4 + n²).
    {"integrals.md 1",
     {.figures = {{"E_1", 1.25 * pi_squared},
                  {"E_2", 2 * pi_squared},
                  {"E_3", 3.25 * pi_squared},
                  {"E_4", 4.25 * pi_squared},
                  {"E_5", 5 * pi_squared}}}},
    {"recipes.md 1", {.forms = {{"u", "sin(pi*x)*sin(pi*y)"}}}},
    // Elements.
    {"recipes.md 2",
     {.probes = {{"u", {{0.5, 0.5, -0.178753}, {0.8, 0.6, -0.159177}}},
                 {"v", {{0.5, 0.5, 0.054357}, {0.8, 0.6, -0.292288}}}}}},
    {"sources.md 1", {.forms = {{"u", "min(0.75*x, 0.25*(1 - x))"}}}},
    {"tutorial.md 1", {.forms = {{"T - 20", cooling_rod}}}},
    {"tutorial.md 2", {.probes = {pipe_in_plate}, .figures = {{"heat", 468.7263}}}},
};

} // namespace pwnn::test
