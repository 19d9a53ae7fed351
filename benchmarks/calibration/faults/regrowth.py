"""Solutions that fall far below their tolerance, and come back."""

import math

from cases import Draw
from faults.numerics import Function
from faults.problem import Problem, ends, ode


def season(draw: Draw) -> tuple[str, Function]:
    """A rate of growth, and its integral, which dips and returns to 0 before the end."""
    depth, turn = draw.harsh(3, 300), draw.between(0.3, 0.48)
    if draw.random() < 0.5:
        return f"where(S < {turn}, -1, 1)*{depth}/{turn}", lambda s: depth * (abs(s / turn - 1) - 1)
    return f"2*{depth}*(S/{turn} - 1)/{turn}", lambda s: depth * ((s / turn - 1) ** 2 - 1)


def regrowth(draw: Draw) -> Problem:
    rate, logit = season(draw)
    return ode(f"T*dt(u) = {rate}*u*(1 - u/A)", "u = A/2", lambda s: 1 / (1 + math.exp(-logit(s))), may_give_up=True)


def regrowth_on_line(draw: Draw) -> Problem:
    """The slowest mode, so that rounding excites none that outgrows it."""
    depth, k = draw.harsh(3, 300), draw.decades(0.003, 0.1)
    return Problem(
        f"T*dt(u) = {k}*L^2*laplace(u) - {depth}*pi*sin(2*pi*S)*u",
        ends(0, 0) | {"initial": "u = A*sin(pi*X)"},
        lambda x, s: math.sin(math.pi * x) * math.exp(-k * math.pi**2 * s - depth * math.sin(math.pi * s) ** 2),
        has_time=True,
        least_tolerance=1e-5,
        may_give_up=True,
    )
