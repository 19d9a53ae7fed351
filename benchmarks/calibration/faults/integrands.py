"""Quantities whose integrands jump or are narrow, over fields that are easy."""

import math

from cases import Draw
from faults.bump import Bump
from faults.problem import Problem, ends


def window_on_line(draw: Draw) -> Problem:
    bump, k, cut = Bump.drawn(draw, 1e-6), draw.between(1, 3), draw.between(0.05, 0.9)
    level = draw.between(0.2, 0.9)
    quantities = {
        "part": (f"integral(where(X < {cut}, u, 0))/L", math.sin(k * cut / 2) ** 2 * 2 / k),
        "window": (f"integral({bump.formula('X')}*u)/L", math.sin(k * bump.center) * bump.damping(k)),
    }
    if k > 2:  # The crest lies in the domain, so the field passes the level.
        rises = math.asin(level)
        quantities["above"] = (f"A*mean(u > {level}*A)", (min(math.pi - rises, k) - rises) / k)
    return Problem(
        f"L^2*laplace(u) + {k}^2*u = 0",
        ends(0, math.sin(k)),
        lambda x: math.sin(k * x),
        quantities=quantities,
    )


def harmonic(k: float, quantities: dict[str, tuple[str, float]]) -> Problem:
    return Problem(
        "laplace(u) = 0",
        {"boundary": f"u = A*cos({k}*X)*exp(-{k}*Y)"},
        lambda x, y: math.cos(k * x) * math.exp(-k * y),
        space=2,
        quantities=quantities,
    )


def window_in_plane(draw: Draw) -> Problem:
    """A harmonic function's mean over a disc is its value at the centre."""
    bump, k, radius = Bump.drawn(draw, 1e-5), draw.between(0.5, 1.5), draw.harsh(0.2, 1e-3)
    x, y, cut = draw.between(0.3, 0.7), draw.between(0.3, 0.7), draw.between(0.05, 0.9)
    spot = f"integral(where((X - {x})^2 + (Y - {y})^2 < {radius}^2, u, 0))/L^2"
    along_y = -math.expm1(-k) / k
    choices = {
        "spot": (spot, math.pi * radius**2 * math.cos(k * x) * math.exp(-k * y)),
        "strip": (f"integral({bump.formula('X')}*u)/L^2", math.cos(k * bump.center) * bump.damping(k) * along_y),
        "part": (f"integral(where(X < {cut}, u, 0))/L^2", math.sin(k * cut) / k * along_y),
    }
    return harmonic(k, dict(draw.sample(list(choices.items()), 2)))


def window_on_wall(draw: Draw) -> Problem:
    bump, k, cut = Bump.drawn(draw, 1e-6), draw.between(0.5, 1.5), draw.between(0.05, 0.9)
    window = math.cos(k * bump.center) * bump.damping(k)
    quantities = {
        "part": (f"integral(where(X < {cut}, dn(u), 0), y_min)", math.sin(k * cut)),
        "window": (f"integral({bump.formula('X')}*u, y_max)/L", window * math.exp(-k)),
    }
    return harmonic(k, quantities)


def window_in_march(draw: Draw) -> Problem:
    bump, k, cut = Bump.drawn(draw, 1e-6), draw.decades(0.01, 0.2), draw.between(0.05, 0.9)
    left = math.exp(-k * math.pi**2)
    window = math.sin(math.pi * bump.center) * bump.damping(math.pi)
    return Problem(
        f"T*dt(u) = {k}*L^2*laplace(u)",
        ends(0, 0) | {"initial": "u = A*sin(pi*X)"},
        lambda x, s: math.sin(math.pi * x) * left**s,
        has_time=True,
        quantities={
            "part": (f"integral(where(X < {cut}, u, 0))/L", left * (1 - math.cos(math.pi * cut)) / math.pi),
            "window": (f"integral({bump.formula('X')}*u)/L", left * window),
        },
    )
