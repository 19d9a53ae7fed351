"""Fields that a double can hold, though not their squares."""

import math

from cases import Draw
from faults.problem import Problem, ends, ode


def take_extreme_size(draw: Draw) -> None:
    draw.size = draw.harsh(1e20, 1e200, harsh_from=1e145) ** draw.choice([-1, 1])


def extreme_line(draw: Draw) -> Problem:
    """With more waves than the first patches can follow."""
    take_extreme_size(draw)
    k = draw.between(10, 150)
    return Problem(
        f"-L^2*laplace(u) = {k}^2*A*sin({k}*X)", ends(0, math.sin(k)), lambda x: math.sin(k * x), may_give_up=True
    )


def extreme_oscillator(draw: Draw) -> Problem:
    take_extreme_size(draw)
    k = draw.between(10, 150)
    return ode(f"T^2*dt(dt(u)) + {k}^2*u = 0", ["u = A", "dt(u) = 0"], lambda s: math.cos(k * s), may_give_up=True)


def runaway(draw: Draw) -> Problem:
    """The data are ordinary, and only the solution grows out of range."""
    rate = draw.harsh(10, 600, harsh_from=300)
    return ode(f"T*dt(u) = {rate}*u", "u = A", lambda s: math.exp(rate * s), may_give_up=True)


def runaway_rod(draw: Draw) -> Problem:
    rate, k = draw.harsh(10, 600, harsh_from=300), draw.decades(0.01, 1)
    return Problem(
        f"T*dt(u) = {k}*L^2*laplace(u) + {rate}*u",
        ends(0, 0) | {"initial": "u = A*sin(pi*X)"},
        lambda x, s: math.sin(math.pi * x) * math.exp((rate - k * math.pi**2) * s),
        has_time=True,
        least_tolerance=1e-5,
        may_give_up=True,
    )
