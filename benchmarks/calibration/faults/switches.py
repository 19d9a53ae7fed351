"""Narrow features and switches in the unknown. None is manufactured, which would give away where they lie."""

import bisect
import itertools
import math

from cases import Draw
from faults.bump import ROOT_PI, Bump
from faults.numerics import Primitive, invert, spaced
from faults.problem import Problem, ends, ode


def latent_lump(draw: Draw) -> Problem:
    """The enthalpy is the integral of the power."""
    bump, heat, k = Bump.drawn(draw, 1e-6), draw.decades(0.2, 10), draw.between(0.2, 3)
    power = round((1 + heat) * k / -math.expm1(-k), 3)
    return ode(
        f"(1 + {heat}*{bump.formula('u/A')})*T*dt(u) = {power}*A*exp(-{k}*S)",
        "u = 0",
        lambda s: invert(lambda u: u + heat * bump.step(u), -power * math.expm1(-k * s) / k, 0, 2),
    )


class Melting:
    """The similarity solution of (1 + heat bump(u)) du/dt = u''/4, from u = 0 with a wall at 1, in z = x/sqrt(t)."""

    def __init__(self, bump: Bump, heat: float) -> None:
        self.bump, self.heat = bump, heat
        self.levels = spaced(*bump.support, 200)
        self.states = self.across(invert(lambda z: self.wall_value(self.across(z)[-1]), 1, 0, 4))

    def across(self, cold_edge: float) -> list[complex]:
        """z + i du/dz at each level of the peak, by Runge and Kutta. From the cold side, the slope cannot vanish."""

        def rate(u: float, state: complex) -> complex:
            return complex(1 / state.imag, -2 * max(state.real, 0) * (1 + self.heat * self.bump.inside(u)))

        states = [complex(cold_edge, -2 * self.levels[0] * math.exp(-(cold_edge**2)) / ROOT_PI / math.erfc(cold_edge))]
        for low, high in itertools.pairwise(self.levels):
            h, y = high - low, states[-1]
            a = rate(low, y)
            b = rate(low + h / 2, y + h / 2 * a)
            c = rate(low + h / 2, y + h / 2 * b)
            states.append(y + h / 6 * (a + 2 * b + 2 * c + rate(high, y + h * c)))
        return states

    def wall_value(self, hot_edge: complex) -> float:
        z = hot_edge.real
        return self.levels[-1] - hot_edge.imag * ROOT_PI / 2 * math.exp(z * z) * math.erf(z)

    def __call__(self, z: float) -> float:
        cold_edge, hot_edge = self.states[0].real, self.states[-1].real
        if z >= cold_edge:
            return self.levels[0] * math.erfc(z) / math.erfc(cold_edge)
        if z <= hot_edge:
            return 1 - (1 - self.levels[-1]) * math.erf(z) / math.erf(hot_edge)
        k = bisect.bisect(self.states, -z, key=lambda state: -state.real)
        share = (z - self.states[k - 1].real) / (self.states[k] - self.states[k - 1]).real
        return self.levels[k - 1] + share * (self.levels[k] - self.levels[k - 1])


def latent_slab(draw: Draw) -> Problem:
    """The far wall changes the truth by less than 1e-9."""
    bump, heat, k = Bump.drawn(draw, 1e-5), draw.harsh(0.02, 5, harsh_from=0.2), draw.between(0.006, 0.012)
    profile = Melting(bump, heat)
    return Problem(
        f"(1 + {heat}*{bump.formula('u/A')})*T*dt(u) = {k}*L^2*laplace(u)",
        ends(1, 0) | {"initial": "u = 0"},
        lambda x, s: profile(x / math.sqrt(4 * k * s)),
        has_time=True,
        least_tolerance=3e-4,
    )


def conductivity_peak(draw: Draw) -> Problem:
    """Kirchhoff's transform is linear in x. The peak is smooth, since a jump in the unknown may not be in a flux."""
    bump, area = Bump.drawn(draw, 1e-5, is_smooth=True), draw.decades(0.2, 3)
    return Problem(
        f"-div((1 + {area}*{bump.formula('u/A')})*grad(u)) = 0",
        ends(0, 1),
        lambda x: invert(lambda u: u + area * bump.step(u), (1 + area) * x, 0, 1),
        may_give_up=True,
    )


def switched_heater(draw: Draw) -> Problem:
    """The power drops within a band of values, and takes another level above it."""
    low, band, rate = draw.between(0.3, 0.7), draw.harsh(0.1, 1e-6), draw.between(1.5, 4)
    high, power = low + band, draw.between(1, 4)
    weak = high + band * draw.decades(0.3, 3)
    enters = math.log(2 / (2 - low))
    leaves = enters + math.log((weak - low) / (weak - high))

    def truth(s: float) -> float:
        stages = [(0.0, 0.0, 2.0), (enters, low, weak), (leaves, high, power)]
        start, value, goal = max(stage for stage in stages if stage[0] <= rate * s)
        return goal + (value - goal) * math.exp(start - rate * s)

    return ode(f"T*dt(u) = {rate}*(A*where(u < {low}*A, 2, where(u < {high}*A, {weak}, {power})) - u)", "u = 0", truth)


def reaction_sheet(draw: Draw) -> Problem:
    """A sink within a band of values. The first integral gives x(u), whose length falls with the slope: one root."""
    bump, strength = Bump.drawn(draw, 1e-5), draw.decades(0.5, 5)
    position = Primitive(lambda u: (1 + 2 * strength * bump.step(u)) ** -0.5, [0, 1, *bump.knots])
    return Problem(
        f"L^2*laplace(u) = {strength * position.total**2}*A*{bump.formula('u/A')}",
        ends(0, 1),
        lambda x: position.inverse(x * position.total),
        may_give_up=True,
    )
