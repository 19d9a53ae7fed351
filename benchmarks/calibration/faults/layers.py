"""Layers whose place or height hangs on exponentially small terms, so that wrong fields have tiny residuals."""

import math

from cases import Draw
from faults.numerics import Primitive, invert, spaced
from faults.problem import Problem, ends


def exit_side(draw: Draw) -> Problem:
    """Within a well, u takes the value at the nearer rim."""
    center, noise = draw.between(0.35, 0.65), draw.harsh(0.05, 2e-4)
    rim = max(center, 1 - center)
    rise = Primitive(
        lambda x: math.exp(((x - center) ** 2 - rim**2) / (2 * noise)), spaced(0, 1, 20 + int(0.4 / noise))
    )
    return Problem(
        f"{noise}*L*laplace(u) - (X - {center})*dx(u) = 0",
        ends(1, 2),
        lambda x: 1 + rise(x) / rise.total,
        may_give_up=True,
    )


def standing_shock(draw: Draw) -> Problem:
    """Symmetry alone holds it in the middle."""
    viscosity = draw.harsh(0.1, 3e-4)
    height = invert(lambda c: c * math.tanh(c / (4 * viscosity)), 1, 1, 2)
    return Problem(
        f"u*dx(u)/A = {viscosity}*L*laplace(u)",
        ends(1, -1),
        lambda x: -height * math.tanh(height * (x - 0.5) / (2 * viscosity)),
        may_give_up=True,
    )


def leaky_inlet(draw: Draw) -> Problem:
    """A slope of exp(-speed) at the inlet, where the flow enters, sets the level of the whole field."""
    speed, level = draw.harsh(3, 200), draw.between(0.5, 3)
    return Problem(
        f"L*laplace(u) = {speed}*dx(u)",
        {"x_min": f"L*dx(u) = -{level * speed * math.exp(-speed)}*A", "x_max": "u = A"},
        lambda x: 1 - level * math.expm1(speed * (x - 1)),
        may_give_up=True,
    )
