"""Eigenproblems with one narrow state far below the rest."""

import math
from functools import partial

from cases import Draw
from faults.numerics import coth, invert
from faults.problem import Problem, ends


def lowest(operator: str, values: list[float], left_wall: str = "u = 0") -> Problem:
    return Problem(
        f"{operator} = E*L^2*u",
        ends(0, 0) | {"x_min": left_wall},
        "",
        eigenvalues=values,
        more={"eigen": {"value": "E", "count": len(values)}},
        may_give_up=True,
    )


def delta_well(draw: Draw) -> Problem:
    place, decay = draw.between(0.2, 0.8), draw.harsh(5, 1e5)
    strength = decay * (coth(decay * place) + coth(decay * (1 - place)))
    return lowest(f"-L^2*laplace(u) - {strength}*delta(X - {place})*u", [-(decay**2)])


def narrow_well(draw: Draw) -> Problem:
    """Pöschl and Teller's well, which binds one state and only shifts the phase of the others."""
    place, width = draw.between(0.4, 0.6), draw.harsh(0.02, 1e-5)
    waves = [
        invert(lambda k: k - 2 * math.atan(k * width), n * math.pi, 0, (n + 1) * math.pi)
        for n in range(1, draw.randint(1, 4))
    ]
    operator = f"-L^2*laplace(u) - 2*(1 - tanh((X - {place})/{width})^2)/{width}^2*u"
    return lowest(operator, [-(width**-2), *(k * k for k in waves)])


def wall_state(draw: Draw) -> Problem:
    """A Robin condition binds it, so the equation shows no sign of it."""
    decay = draw.harsh(5, 1e5)
    strength = decay * coth(decay)

    def phase(n: int, k: float) -> float:
        return k - math.atan(k / strength) - n * math.pi

    waves = [invert(partial(phase, n), 0, n * math.pi, (n + 1) * math.pi) for n in range(1, draw.randint(1, 4))]
    return lowest("-L^2*laplace(u)", [-(decay**2), *(k * k for k in waves)], f"L*dn(u) = {strength}*u")
